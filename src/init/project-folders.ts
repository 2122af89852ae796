import { dirname, join } from 'node:path';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType, pathWithin } from '../support/paths.js';

/**
 * The nearest folder with a package.json, from the config's folder up to `cwd`. If there is none, it is `cwd`, or the
 * config's folder if that is outside `cwd`.
 */
export function projectFolder(configFile: string, cwd: string): string {
  const root = dirname(configFile);
  const folders = foldersUpFrom(root).filter((folder) => pathWithin(cwd, folder) !== null);
  return folders.find((folder) => entryType(join(folder, 'package.json'))) ?? folders.at(-1) ?? root;
}

/** A folder and its parents up to the top of its git repository, nearest first. Null if it is in no repository. */
export function foldersInRepository(folder: string): string[] | null {
  const folders = foldersUpFrom(folder);
  const top = folders.findIndex((above) => entryType(join(above, '.git')));
  return top < 0 ? null : folders.slice(0, top + 1);
}
