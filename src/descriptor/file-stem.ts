import { posix } from 'node:path';

/** The name and variant by which a file is looked up. */
export interface Name {
  readonly name: string;
  readonly variant: string | null;
}

/** A path without its extension, and without the mark of a minified file. */
interface Stem {
  readonly folder: string;
  readonly stem: string;
  readonly isMin: boolean;
}

export function stemOf(path: string): Stem {
  const { dir, name } = posix.parse(path);
  const stem = name.replace(/(?<=.)[._-]min$/i, '');
  return { folder: dir || '.', stem, isMin: stem !== name };
}

/** Replaces the characters that a name or a variant may not have. */
export function clean(text: string): string {
  return text.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'file';
}
