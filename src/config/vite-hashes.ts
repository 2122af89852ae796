import { posix } from 'node:path';
import { groupBy } from '../support/maps.js';

const HEX = /^(?=.*\d)(?=.*[a-f])[\da-f]{8,64}$/;
const ONE_WORD = /^(?:[A-Z]?[a-z_-]*|[A-Z_-]*)\d*$/;
/** `MyBundle1` has three characters outside words. */
const MIN_OUTSIDE_WORDS = 4;
const WORD = /[A-Z]?[a-z]{3,}|[A-Z][a-z]{2}/g;

/** A file's name without its folder, extension and query. */
export function stemOf(path: string): string {
  return posix.parse(path.replace(/\?.*/s, '')).name;
}

/**
 * The files whose names hold a hash. Vite's manifest does not say which do, and `date-selector.js` has the shape of
 * `[name]-[hash].js`. So we take away the source's name, and call the rest a hash if it does not read as words
 * and no other file has it. In doubt it is no hash, which only costs the browser a revalidation.
 * @param files The names that each file may have been made from.
 */
export function hashedFiles(files: ReadonlyMap<string, readonly string[]>): Set<string> {
  const byHash = groupBy(files, ([file, names]) => hashIn(stemOf(file), names));
  byHash.delete(null);
  const unique = [...byHash.values()].filter(
    (alike) => new Set(alike.map(([file]) => stemOf(file))).size === 1,
  );
  return new Set(unique.flat().map(([file]) => file));
}

function hashIn(stem: string, names: readonly string[]): string | null {
  if (names.includes(stem)) return null;
  const [name] = names
    .filter((known) => stem.startsWith(known) && /[-._]/.test(stem.charAt(known.length)))
    .sort((a, b) => b.length - a.length);
  const rest = name === undefined ? stem : stem.slice(name.length + 1).replace(/^legacy(?:[-.]|$)/, '');
  // Vite's default pattern, where eight characters are almost surely a hash.
  if (name !== undefined && /^[\w-]{8}$/.test(rest))
    return HEX.test(rest) || !ONE_WORD.test(rest) ? rest : null;
  const parts = [...rest.split('.'), /[-_]([\w-]{8})$/.exec(rest)?.[1] ?? '', ...rest.split(/[-._]/)];
  return parts.find((part) => !names.some((known) => known.includes(part)) && looksRandom(part)) ?? null;
}

function looksRandom(text: string): boolean {
  if (HEX.test(text)) return true;
  const inWords = text.match(WORD)?.join('').length ?? 0;
  return (
    /^(?=.*[A-Z])[\w-]{8,22}$/.test(text) &&
    !ONE_WORD.test(text) &&
    text.length - inWords >= MIN_OUTSIDE_WORDS
  );
}
