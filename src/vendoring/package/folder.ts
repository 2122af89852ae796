import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { displayPath, entryType, pathWithin, realPath } from '../../support/paths.js';
import { limitCounter } from './limits.js';
import { type FileData, NpmPackage } from './npm-package.js';

/**
 * Reads a package's folder directly, since `npm pack` would run its `prepare` script.
 * @throws {AssetryError} `ERR_INVALID_PACKAGE` or `ERR_PACKAGE_TOO_LARGE`
 */
export function readFolder(folder: string): NpmPackage {
  const root = realPath(folder) ?? folder;
  const origin = displayPath(folder);
  const count = limitCounter(origin);
  const files = new Map<string, FileData>();
  const pending = entryType(join(root, 'package.json')) === 'file' ? [''] : [];
  for (const inner of pending) {
    for (const entry of readdirSync(join(root, inner), { withFileTypes: true })) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const path = join(root, inner, entry.name);
      if (entry.isDirectory()) pending.push(`${inner}${entry.name}/`);
      else if (entry.isFile() || linksToOwnFile(root, path)) {
        const { size } = statSync(path);
        count(size);
        files.set(inner + entry.name, { path, size });
      }
    }
  }
  return new NpmPackage(files, origin, root);
}

// What is copied becomes public, so a link must not bring in a hidden file or one from elsewhere.
function linksToOwnFile(root: string, path: string): boolean {
  const inner = entryType(path) === 'file' ? pathWithin(root, realPath(path) ?? dirname(root)) : null;
  return inner !== null && !`/${inner}`.includes('/.');
}
