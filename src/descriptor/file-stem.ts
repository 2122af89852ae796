import { posix } from 'node:path';

/** How a file is asked for. */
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

/** Some text as a name or a variant. */
export function clean(text: string): string {
  return text.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'file';
}
