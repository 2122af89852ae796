import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { PRIVATE_MAPS } from '../config/source-maps.js';
import { CACHE_FOLDER } from '../pipeline/build/build-cache.js';
import { AssetryError } from '../support/errors.js';
import { displayPath, entryType, listFolder, pathWithin } from '../support/paths.js';
import { type Edit, NO_EDIT } from './edit.js';
import { GITIGNORE, type IgnoreRule, ignoresContent, isIgnored, ruleFor } from './ignore-rules.js';

/**
 * Appends a line to .gitignore for each generated folder that git does not ignore yet.
 * @param placeholders New .gitkeep files. Each gets a `!` rule if git would ignore it.
 */
export function gitignoreEdit(
  config: Config,
  rules: readonly IgnoreRule[],
  placeholders: readonly string[],
): Edit {
  const { root, build } = config;
  const path = join(root, GITIGNORE);
  if (entryType(path) === 'folder')
    throw new AssetryError(
      'ERR_WOULD_OVERWRITE',
      `${displayPath(path)} is a folder, where git expects a file. Move it away.`,
    );
  const fromRoot = (place: string): string => `/${pathWithin(root, place)}`.replace(/[\\*?[]/g, '\\$&');
  const wanted = [
    ...['node_modules', CACHE_FOLDER, PRIVATE_MAPS, '.assetry-lock-*'].map((name) => ({
      line: `${name}/`,
      folder: join(root, name),
    })),
    ...(holdsOnlyOutput(config) ? [{ line: `${fromRoot(build.outDir)}/`, folder: build.outDir }] : []),
  ];
  const lines = [
    // A folder that has a rule but is not ignored has a "!" rule, so it is committed on purpose.
    ...wanted
      .filter(({ folder }) => !ignoresContent(rules, folder) && !ruleFor(rules, folder, true))
      .map(({ line }) => line),
    ...placeholders
      .filter((file) => pathWithin(root, file) && isIgnored(rules, file))
      .map((file) => `!${fromRoot(file)}`),
  ];
  if (lines.length === 0) return NO_EDIT;

  const old = entryType(path) === 'file' ? readFileSync(path) : Buffer.alloc(0);
  if (old.includes(0)) {
    const warning = `${displayPath(path)} is saved as UTF-16, which git cannot read. Save it as UTF-8, and run init again.`;
    return { files: [], warnings: [warning] };
  }
  const text = old.toString();
  const lineEnd = /\r?\n/.exec(text)?.[0] ?? '\n';
  const gap = text.trim() === '' ? [] : text.endsWith('\n') ? [''] : ['', ''];
  const bytes = Buffer.concat([old, Buffer.from([...gap, '# assetry', ...lines, ''].join(lineEnd))]);
  return { files: [{ path, bytes, added: lines }], warnings: [] };
}

/** An output folder such as `public` also has files that people wrote, which must stay in git. */
function holdsOnlyOutput({ root, build: { outDir }, namespaces, bases }: Config): boolean {
  const folders = [root, ...bases, ...[...namespaces.values()].flatMap(({ dir }) => dir ?? [])];
  return (
    pathWithin(root, outDir) !== null &&
    outDir !== join(root, 'public') &&
    folders.every((folder) => pathWithin(outDir, folder) === null) &&
    hasOnlyGeneratedFiles(outDir)
  );
}

/** Whether every file in a folder and its subfolders is hidden, a manifest, or has a hash in its name. */
function hasOnlyGeneratedFiles(folder: string): boolean {
  return listFolder(folder).every(
    (name) =>
      /^\.|^manifest\.json$|-[\da-f]{8,}(?:\.|$)/.test(name) ||
      (entryType(join(folder, name)) === 'folder' && hasOnlyGeneratedFiles(join(folder, name))),
  );
}
