import { dirname, join, relative, sep } from 'node:path';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType, listFolder, pathWithin } from '../support/paths.js';

/** The way from a folder to a path, with forward slashes on every system. */
export function wayFrom(folder: string, path: string): string {
  return relative(folder, path).split(sep).join('/') || '.';
}

/** The folder of the project's package.json: the nearest from the config up to the working folder, else that folder. */
export function projectFolder(configFile: string, cwd: string): string {
  const root = dirname(configFile);
  const folders = foldersUpFrom(root).filter((folder) => pathWithin(cwd, folder) !== null);
  return folders.find((folder) => entryType(join(folder, 'package.json'))) ?? folders.at(-1) ?? root;
}

/** A folder and those above it, nearest first, as far as the top of its git repository. Null outside of one. */
export function foldersInRepository(folder: string): string[] | null {
  const folders = foldersUpFrom(folder);
  const top = folders.findIndex((above) => entryType(join(above, '.git')));
  return top < 0 ? null : folders.slice(0, top + 1);
}

export function isEmptyFolder(folder: string): boolean {
  return listFolder(folder).length === 0;
}
