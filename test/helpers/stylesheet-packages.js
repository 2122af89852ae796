import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ROOT } from './files.js';

/** Makes or replaces links, each from a path in a folder to another. */
export function link(root, links) {
  for (const [path, target] of Object.entries(links)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    rmSync(join(root, path), { force: true });
    symlinkSync(resolve(root, target), join(root, path), 'junction');
  }
  return root;
}

/** Gives a project sass-embedded. The tests have it under another name, so that all other projects get sass. */
export function withEmbeddedSass(root) {
  return link(root, { 'node_modules/sass-embedded': join(ROOT, 'node_modules/native-sass') });
}

/** The files of a package in a folder. */
export function packageAt(folder, manifest, files) {
  const all = Object.entries({ 'package.json': manifest, ...files });
  return Object.fromEntries(all.map(([name, content]) => [`${folder}/${name}`, content]));
}
