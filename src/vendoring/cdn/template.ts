import { posix } from 'node:path';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { encodePath, parseUrl, pathOfUrl } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';

export const PROVIDERS: Readonly<Record<string, string>> = {
  jsdelivr: 'https://cdn.jsdelivr.net/npm/{package}@{version}/{path}',
  unpkg: 'https://unpkg.com/{package}@{version}/{path}',
};

const PLACEHOLDERS = new Map<string, (descriptor: Descriptor) => string | undefined>([
  ['package', ({ npm }) => npm?.name],
  ['version', ({ version }) => version],
  ['path', ({ npm }) => npm?.path],
  ['file', ({ filepath, srcurl }) => posix.basename(filepath?.replaceAll('\\', '/') ?? pathOfUrl(srcurl))],
]);
const PLACEHOLDER = /\{([^{}]*)\}/g;

/** @throws {AssetryError} `ERR_INVALID_URL` */
export function parseTemplate(written: string): string {
  const template = written.trim();
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_URL', `The template ${quote(template)} ${cause}`);
  for (const [whole, name = ''] of template.matchAll(PLACEHOLDER)) {
    if (!PLACEHOLDERS.has(name))
      throw refuse(
        `has the unknown ${whole}.${didYouMean(name, PLACEHOLDERS.keys())} Use {package}, {version}, {path} and {file}.`,
      );
  }
  const sample = template.replace(PLACEHOLDER, 'x');
  if (/[{}]/.test(sample)) throw refuse('has a brace without its partner. Add or remove one.');
  if (!/^https?:\/\//i.test(sample)) throw refuse('is not on another host. Start it with "https://".');
  parseUrl(sample);
  return template;
}

/** @throws {AssetryError} `ERR_INVALID_URL` where the template asks for what only an npm package has. */
export function fillTemplate(template: string, descriptor: Descriptor, origin: string): string {
  const url = template.replace(PLACEHOLDER, (whole, name: string) => {
    const value = PLACEHOLDERS.get(name)?.(descriptor);
    if (value !== undefined) return encodePath(value);
    throw new AssetryError(
      'ERR_INVALID_URL',
      `${origin} has no "npm" field, so ${whole} is not known for it. Use --url with {file} and {version}.`,
    );
  });
  return parseUrl(url);
}
