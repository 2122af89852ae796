import { posix } from 'node:path';
import type { Kind } from '../../descriptor/descriptor.js';
import { clean, type Name, stemOf } from '../../descriptor/file-stem.js';
import { groupBy } from '../../support/maps.js';

export { clean, type Name };

export interface Nameable {
  readonly kind: Kind;
  readonly path: string;
  /** The variant of a main file, which takes the product's name. Undefined for any other. */
  readonly mainVariant: string | null | undefined;
  /** The variant to give a file that is not a main one but has the product's name. */
  readonly namesake?: string | undefined;
}

export function variantOf(...parts: readonly (string | null | false)[]): string | null {
  // A reference that ends in `.js` or `.css` would be read as a URL, so that dot becomes a dash.
  return (
    parts
      .filter(Boolean)
      .join('.')
      .replace(/\.(?=(?:m?js|css)$)/i, '-') || null
  );
}

/** Ignores letter case, as some file systems do. */
export function keyOf(kind: Kind, name: string, variant: string | null): string {
  return `${kind}/${name}/${variant ?? ''}`.toLowerCase();
}

/**
 * Gives each file a name and variant that no other of its kind has, in any letter case.
 * @param prefixes The stems that stand for the product: `PREFIX.slim.js` is its variant `slim`.
 */
export function nameFiles<File extends Nameable>(
  files: readonly File[],
  product: string,
  prefixes: readonly string[],
): (File & Name)[] {
  const longestFirst = prefixes.map((prefix) => prefix.toLowerCase()).sort((a, b) => b.length - a.length);
  const drafts = files.map((file) => {
    const { folder, stem, isMin } = stemOf(file.path);
    if (file.mainVariant !== undefined)
      return { file, folder, name: product, rest: file.mainVariant, isMin: false };
    const prefix = longestFirst.find((text) => `${stem.toLowerCase()}.`.startsWith(`${text}.`));
    const rest = prefix === undefined ? '' : stem.slice(prefix.length + 1) || (file.namesake ?? '');
    return {
      file,
      folder,
      name: prefix === undefined ? clean(stem) : product,
      rest: rest && clean(rest),
      isMin,
    };
  });
  const family = ({ file, name, rest }: (typeof drafts)[number]): string =>
    keyOf(file.kind, name, rest?.replace(/(?:^|\.)min$/, '') ?? '');
  const families = groupBy(drafts, family);

  const taken = new Set<string>();
  const mainsFirst = drafts.toSorted(
    (a, b) => +(a.file.mainVariant === undefined) - +(b.file.mainVariant === undefined),
  );
  return mainsFirst.map((draft) => {
    const { file, folder, name, rest, isMin } = draft;
    const folders = [...new Set(families.get(family(draft))?.map((other) => other.folder))];
    const last = posix.basename(folder);
    const isAmbiguous = folders.some((other) => other !== folder && posix.basename(other) === last);
    const byFolder = file.mainVariant === undefined && folders.length > 1 && folder !== '.';
    const place = byFolder && clean(isAmbiguous ? folder.replaceAll('/', '.') : last);
    let variant = variantOf(place, rest, isMin && 'min');
    for (let count = 1; taken.has(keyOf(file.kind, name, variant)); count++)
      variant = variantOf(place, rest, `alt${count === 1 ? '' : count}`, isMin && 'min');
    taken.add(keyOf(file.kind, name, variant));
    return { ...file, name, variant };
  });
}
