import { Checksum } from '../descriptor/checksum.js';
import { AssetryError, canBeText, quote } from '../support/errors.js';
import { editDistance } from '../support/nearest.js';

/** Attributes by their names in lower case. `false` takes away one that a descriptor sets. */
export type Attributes = Readonly<Record<string, string | boolean>>;

const NAME = /^(?:xml:)?[a-z_][a-z\d_.-]*$/;
const BUNDLE_FIELDS = new Set(['requires', 'before', 'order', 'revision', 'baseurl', 'filters']);
const FLAGS = new Set(['async', 'defer', 'nomodule', 'disabled']);

/**
 * Checks attributes that a user gave.
 * @throws {AssetryError} `ERR_INVALID_ATTRIBUTE` or `ERR_INVALID_CHECKSUM`
 */
export function parseAttributes(given: Readonly<Record<string, unknown>>): Attributes {
  const attributes: Record<string, string | boolean> = {};
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    const name = key.toLowerCase();
    const refuse = (cause: string): AssetryError =>
      new AssetryError('ERR_INVALID_ATTRIBUTE', `the attribute ${quote(key)} ${cause}`);
    if (!NAME.test(name) || name === '__proto__' || name === 'xmlns')
      throw refuse('has a name that a tag cannot have. Use letters, digits and "-".');
    if (name === 'nonce') throw refuse('belongs to one response. Give it to site.page({ nonce }).');
    if (BUNDLE_FIELDS.has(name))
      throw refuse('is a setting of a bundle, not of a tag. Move it to the bundle.');
    if (meansIntegrity(name)) throw refuse('would not protect the file. Did you mean "integrity"?');
    if (!canBeText(value)) throw refuse('must be a string, a number or a boolean.');

    if (name === 'integrity') attributes[name] = usableIntegrity(String(value));
    else if (name === 'crossorigin' && value === true) attributes[name] = 'anonymous';
    else if (FLAGS.has(name)) attributes[name] = value !== false && value !== 0;
    else if (typeof value === 'boolean') attributes[name] = value;
    else attributes[name] = Array.isArray(value) ? value.join(', ') : String(value);
  }
  return attributes;
}

function meansIntegrity(name: string): boolean {
  if (['checksum', 'hash', 'sri'].includes(name)) return true;
  return (
    name !== 'integrity' && name.length >= 7 && name.length <= 11 && editDistance(name, 'integrity') <= 2
  );
}

function usableIntegrity(text: string): string {
  const { integrity, algorithm } = Checksum.parse(text.trim());
  if (integrity) return integrity;
  throw new AssetryError(
    'ERR_INVALID_CHECKSUM',
    `browsers do not check ${algorithm}. Give a sha256, sha384 or sha512 integrity.`,
  );
}
