import { kindOfMime } from '../descriptor/descriptor.js';
import { runsAsCode } from '../page/render/head-tags.js';
import type { TagData } from '../page/render/tag-data.js';
import type { PublicFile } from '../server/urls/public-file.js';
import { displayPath } from '../support/paths.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

/** What a browser takes a file for. */
export type Use = 'stylesheet' | 'classic' | 'module';

const NAMES: Readonly<Record<Use, string>> = {
  stylesheet: 'stylesheet',
  classic: 'script',
  module: 'module',
};

/** Null for a preload, and for a script of a type that browsers do not run. */
export function useOf({ tag, attributes: { type, rel } }: TagData): Use | null {
  if (tag !== 'script') return /\bstylesheet\b/i.test(String(rel)) ? 'stylesheet' : null;
  if (!runsAsCode(type)) return null;
  return String(type).trim().toLowerCase() === 'module' ? 'module' : 'classic';
}

/** Files are sent with `nosniff`, so browsers go by their type alone. */
export function wrongMime(file: PublicFile, use: Use, at: JsonPath, by: 'tag' | 'import'): Problem[] {
  const kind = kindOfMime(file.mime);
  if (kind === (use === 'stylesheet' ? 'css' : 'js')) return [];
  const fixes = {
    tag: kind
      ? `List it under "${kind}".`
      : 'If it needs compiling, have it built by giving its path with "./". Otherwise correct its extension.',
    import: 'Have the file that imports it built, by giving that one\'s path with "./" in the bundle.',
  };
  const message = `${displayPath(file.path)} is served as ${file.mime}, which browsers refuse as a ${NAMES[use]}. ${fixes[by]}`;
  return [error('wrong-type', at, message)];
}

export function wrongScriptTag({ path, checksum }: PublicFile, at: JsonPath): Problem {
  const fix = checksum
    ? 'Add "type": "module" to its descriptor, or to its entry in the bundle.'
    : 'Write its entry as { "src": "…", "type": "module" }.';
  const message = `${displayPath(path)} is an ES module, and its tag is that of a classic script, so browsers run nothing of it. ${fix}`;
  return error('wrong-type', at, message);
}
