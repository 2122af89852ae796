import { kindOfMime } from '../descriptor/descriptor.js';
import { runsAsCode } from '../page/render/head-tags.js';
import type { TagData } from '../page/render/tag-data.js';
import type { PublicFile } from '../server/urls/public-file.js';
import { displayPath } from '../support/paths.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

/** How a browser loads a file: as a stylesheet, a classic script or an ES module. */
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

/** Files are sent with `nosniff`, so browsers refuse one whose MIME type does not fit its use. */
export function wrongMime(file: PublicFile, use: Use, at: JsonPath, by: 'tag' | 'import'): Problem[] {
  const kind = kindOfMime(file.mime);
  if (kind === (use === 'stylesheet' ? 'css' : 'js')) return [];
  const fixes = {
    tag: kind
      ? `List it under "${kind}".`
      : 'If it needs compiling, have it built: list it by a path that starts with "./". Otherwise correct its extension.',
    import: 'Have the importing file built: list it in the bundle by a path that starts with "./".',
  };
  const message = `${displayPath(file.path)} is served as ${file.mime}, which browsers refuse as a ${NAMES[use]}. ${fixes[by]}`;
  return [error('wrong-type', at, message)];
}

export function wrongScriptTag({ path, checksum }: PublicFile, at: JsonPath): Problem {
  const fix = checksum
    ? 'Add "type": "module" to its descriptor, or to its entry in the bundle.'
    : 'Write its entry as { "src": "…", "type": "module" }.';
  const message = `${displayPath(path)} is an ES module, but its tag has no type="module", so browsers run nothing of it. ${fix}`;
  return error('wrong-type', at, message);
}
