import { isSlip } from '../../support/slips.js';

const FETCHING = [
  'type',

  'crossorigin',
  'referrerpolicy',
  'fetchpriority',
  'blocking',
  'onload',
  'onerror',
];

/** By element, the attributes whose misspelling changes what a browser does. */
export const ATTRIBUTES: ReadonlyMap<string, readonly string[]> = new Map([
  ['script', [...FETCHING, 'async', 'defer', 'nomodule']],
  [
    'link',
    [...FETCHING, 'href', 'hreflang', 'media', 'sizes', 'imagesizes', 'imagesrcset', 'disabled', 'title'],
  ],
  ['style', ['media', 'blocking', 'title']],
  ['meta', ['name', 'content', 'charset', 'http-equiv', 'property', 'media']],
]);

/** Names that are more than a slip away from what they stand for. */
const MISREMEMBERED = new Map([
  ['attrs', 'attributes'],
  ['defered', 'defer'],
  ['deferred', 'defer'],
]);

/** The option or attribute that a tag's field was probably meant to be. Null if it may be an attribute as it is. */
export function meantField(field: string, element: string, options: readonly string[]): string | null {
  const name = field.toLowerCase();
  const attributes = ATTRIBUTES.get(element);
  // A form's fields really have the attribute `required`.
  if (attributes ? attributes.includes(name) : name === 'required') return null;
  const known = [...options, ...(attributes ?? [])];
  // Custom attributes have punctuation, as in `x-defer` and `:type`. Only a word such as `cross-origin` is a mistake.
  const isMeant = /[^a-z]/.test(name)
    ? (other: string) => joined(name) === joined(other)
    : (other: string) => isSlip(name, other) || MISREMEMBERED.get(name) === other;
  return known.find(isMeant) ?? null;
}

function joined(name: string): string {
  return name.replace(/(?<=.)[-_]/g, '');
}
