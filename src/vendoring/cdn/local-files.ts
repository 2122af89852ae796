import { readFileSync, statSync } from 'node:fs';
import type { Entry } from '../../catalog/entry.js';
import type { PackageFolders } from '../../catalog/package-folders.js';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { decode } from '../../support/decode-text.js';
import { MAX_TEXT_BYTES } from '../package/limits.js';
import { type Load, type ReadText, useOfImported } from './loads.js';

/** A descriptor's files, by their paths in the product's folder. */
export interface LocalFiles {
  /** The descriptor's own file. The path is empty if it has no `filepath`. */
  readonly main: Load;
  /** What its `imports` put in the import map. */
  readonly mapped: readonly Load[];
  readonly read: ReadText;
}

/** @param pathOf Turns a filepath into a path for `read`, or into null if it leads out of the product. */
export function localFiles(
  { filepath = '', type, imports = {} }: Descriptor,
  kind: Entry['kind'],
  pathOf: (filepath: string) => string | null,
  read: ReadText,
): LocalFiles {
  const use = kind === 'css' ? 'stylesheet' : (type ?? 'script');
  const mapped = Object.entries(imports).flatMap(([specifier, target]) => {
    const path = specifier.endsWith('/') || target === filepath ? null : pathOf(target);
    return path ? { path, use: useOfImported(path) } : [];
  });
  return { main: { path: pathOf(filepath) ?? '', use }, mapped, read };
}

export function installedFiles(entry: Entry, folders: PackageFolders): LocalFiles {
  const read: ReadText = (path) => {
    const file = path.startsWith('../') ? null : folders.find(path);
    return file && (statSync(file).size > MAX_TEXT_BYTES ? '' : decode(readFileSync(file)).text);
  };
  return localFiles(entry.descriptor, entry.kind, (filepath) => folders.innerPath(filepath), read);
}
