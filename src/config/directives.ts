import { AssetryError, asOptions, asText, quote } from '../support/errors.js';
import { didYouMean } from '../support/nearest.js';
import type { CspSources } from './site-config.js';

/** The sources of a Content-Security-Policy, by the name of their directive in lower case. */
export type Directives = ReadonlyMap<string, readonly string[]>;

const KINDS = 'default script style worker child frame fenced-frame connect font img manifest media object';
const NAMES = [
  ...KINDS.split(' ').map((kind) => `${kind}-src`),
  ...['script', 'style'].flatMap((kind) => [`${kind}-src-elem`, `${kind}-src-attr`]),
  ...'base-uri form-action frame-ancestors sandbox report-to report-uri upgrade-insecure-requests'.split(' '),
  ...'trusted-types require-trusted-types-for'.split(' '),
];
const BARE_KEYWORD = /^(?:self|none|strict-dynamic|(?:wasm-)?unsafe-[a-z]+|(?:nonce|sha\d{3})-[\w+/=-]+)$/i;

/**
 * Checks the sources that a user gave. A ";" or "," is refused, since it would start another directive or policy.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
 */
export function parseDirectives(given: CspSources | undefined): Directives {
  const directives = new Map<string, string[]>();
  for (const [written, value] of Object.entries(asOptions(given))) {
    const name = written.toLowerCase();
    const sources = [value]
      .flat()
      .flatMap((text) => asText(text).split(' '))
      .filter(Boolean);
    const bad = /^[a-z][a-z-]*$/.test(name) ? sources.find((source) => /[^!-~]|[;,]/.test(source)) : written;
    if (bad !== undefined) {
      throw new AssetryError(
        'ERR_INVALID_ARGUMENT',
        `${quote(bad)} is not valid in a policy. Write each directive as a key, with a list of its sources: { 'img-src': ['https://a.example'] }.`,
      );
    }
    directives.set(name, [...(directives.get(name) ?? []), ...sources]);
  }
  return directives;
}

/** Describes the likely typos, which a browser would silently ignore. */
export function typosIn(directives: Directives): string[] {
  return [...directives].flatMap(([name, sources]) => {
    const hint = NAMES.includes(name) ? '' : didYouMean(name, NAMES);
    if (hint) return `browsers know no directive ${quote(name)}.${hint}`;
    return sources
      .filter((source) => BARE_KEYWORD.test(source))
      .map((source) => `browsers take ${quote(source)} in ${name} for a host. Write "'${source}'".`);
  });
}
