import { Checksum } from '../../descriptor/checksum.js';
import type { Tag } from '../../markup/tag.js';
import { AssetryError, asOptions, asText, quote } from '../../support/errors.js';
import { runsAsCode } from '../render/head-tags.js';
import type { ImportMap } from '../render/import-map.js';
import { attributeOf, hasRel } from '../render/page-tag.js';
import { percentEncoded, urlForHeader } from './header-text.js';

export interface CspOptions {
  /** The site's own origin, such as `https://example.com`. Without a nonce, a local script that has no integrity needs it. */
  readonly origin?: string | undefined;
  /** More sources, by directive: `{ 'script-src': ['https://stats.example'], 'object-src': ["'none'"] }`. */
  readonly extra?: Readonly<Record<string, string | readonly string[]>> | undefined;
}

const isRemote = (url: string): boolean => /^(?:https?:)?\/\//i.test(url);

/** A policy's source for one URL. Browsers ignore the query when they match. */
function sourceOf(url: string): string {
  return urlForHeader(url.replace(/^\/\//, '').replace(/[?#].*/s, '')).replace(/[;,'*]/g, percentEncoded);
}

/**
 * A Content-Security-Policy that admits these tags, and the modules of the import map.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED` or `ERR_INVALID_ARGUMENT`
 */
export function cspFor(
  tags: readonly Tag[],
  importMap: ImportMap,
  nonce: string | null,
  { origin, extra }: CspOptions,
): string {
  const scripts = new Set<string>();
  const styles = new Set(["'self'"]);
  if (nonce !== null) {
    if (!/^[\w+/-]+={0,2}$/.test(nonce))
      throw invalid(`The nonce ${quote(nonce)} cannot stand in a policy. Use base64.`);
    for (const sources of [scripts, styles]) sources.add(`'nonce-${nonce}'`);
  }
  const hashOf = (text: string): string => `'${Checksum.of(text.replace(/\r\n?/g, '\n'), 'sha256').text}'`;
  const admitScript = (url: string, integrity: string | undefined): void => {
    if (integrity) for (const hash of integrity.split(' ')) scripts.add(`'${hash}'`);
    else scripts.add(sourceOf(isRemote(url) ? url : onOrigin(url, origin)));
  };

  for (const tag of tags) {
    const url = attributeOf(tag, 'src') ?? attributeOf(tag, 'href');
    const as = hasRel(tag, 'preload') ? attributeOf(tag, 'as') : undefined;
    if (url !== undefined && (hasRel(tag, 'stylesheet') || as === 'style') && isRemote(url))
      styles.add(sourceOf(url));
    if (nonce !== null) continue;
    if (tag.name === 'style') styles.add(hashOf(tag.text ?? ''));
    const type = attributeOf(tag, 'type');
    const isScript =
      tag.name === 'script' && (runsAsCode(type) || type === 'importmap' || type === 'speculationrules');
    if (isScript && url === undefined) scripts.add(hashOf(tag.text ?? ''));
    else if (url !== undefined && (isScript || as === 'script' || hasRel(tag, 'modulepreload')))
      admitScript(url, attributeOf(tag, 'integrity'));
  }
  // With a nonce, a module hands it on to all that it imports.
  if (nonce === null) {
    for (const [url, integrity] of importMap.integrity) admitScript(url, integrity);
    for (const url of importMap.unchecked) admitScript(url, importMap.integrity.get(url));
  }

  const directives = new Map([
    ['script-src', scripts],
    ['style-src', styles],
  ]);
  for (const [written, given] of Object.entries(asOptions(extra))) {
    const name = written.toLowerCase();
    const sources = [given]
      .flat()
      .flatMap((text) => asText(text).split(' '))
      .filter(Boolean);
    const bad = /^[a-z][a-z-]*$/.test(name) ? sources.find((source) => /[^!-~]|[;,]/.test(source)) : written;
    if (bad !== undefined)
      throw invalid(
        `${quote(bad)} cannot stand in a policy. Give each directive's name, and its sources one by one.`,
      );
    directives.set(name, new Set([...(directives.get(name) ?? []), ...sources]));
  }
  if (directives.get('script-src')?.size === 0) directives.set('script-src', new Set(["'none'"]));
  return [...directives].map(([name, sources]) => [name, ...sources].join(' ')).join('; ');
}

function invalid(message: string): AssetryError {
  return new AssetryError('ERR_INVALID_ARGUMENT', message);
}

// 'self' would admit every script of the site, and so one that an injected tag names.
function onOrigin(url: string, origin: string | undefined): string {
  if (origin === undefined || !url.startsWith('/')) {
    throw new AssetryError(
      'ERR_ORIGIN_NEEDED',
      `The script ${quote(url)} has no integrity, so a policy must name it in full. Give the page a nonce, or pass csp({ origin: 'https://…' }) and a path from the root.`,
    );
  }
  if (!/^https?:\/\/[a-z\d.:[\]-]+\/?$/i.test(origin))
    throw invalid(`The origin ${quote(origin)} is not valid. Write it as "https://example.com".`);
  return origin.replace(/\/$/, '') + url;
}
