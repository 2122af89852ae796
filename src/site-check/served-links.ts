import { extname } from 'node:path';
import type { Kind } from '../descriptor/descriptor.js';
import { isLocalUrl } from '../descriptor/url.js';
import { scanStylesheet } from '../syntax/css/stylesheet.js';
import { scanLinks } from '../syntax/js/links.js';
import type { Use } from './wrong-type.js';

/** Stands in for the site's origin, which the config does not give. */
const OWN_SITE = 'https://site.invalid';

/** A place where a script or a stylesheet names another file. */
export interface Link {
  readonly url: string;
  readonly start: number;
  /** True for a static `import` or `@import`. Browsers load a `url()` or an `import()` only when it is used. */
  readonly isAlwaysLoaded: boolean;
  /** Null for a `url()`, a `new URL()` or an import with attributes, whose file may be of any type. */
  readonly use: Use | null;
}

export function linksIn(text: string, kind: Kind): Link[] {
  if (kind === 'css') {
    return scanStylesheet(text).links.map(({ url, start, isImport }) => ({
      url,
      start,
      isAlwaysLoaded: isImport,
      use: isImport ? 'stylesheet' : null,
    }));
  }
  return (scanLinks(text) ?? []).flatMap(({ specifier: url, start, end, how, whole }) => {
    if (url === null) return [];
    // `new URL('./w.js', import.meta.url)` names a file of any type. Without an extension, it may name a folder.
    if (how === 'url')
      return extname(url) && !url.endsWith('/') ? { url, start, isAlwaysLoaded: false, use: null } : [];
    const hasAttributes = text.slice(end, whole.end).includes('{');
    if (hasAttributes && isBare(url)) return [];
    return { url, start, isAlwaysLoaded: how === 'static', use: hasAttributes ? null : 'module' };
  });
}

/** The URL, without its query, that a link in the file at `from` leads to: a path if it is on the site. Null if invalid. */
export function resolveLink(link: string, from: string): string | null {
  const base = new URL(from, OWN_SITE).href;
  if (!URL.canParse(link, base)) return null;
  const { origin, pathname } = new URL(link, base);
  return origin === OWN_SITE && isLocalUrl(pathname) ? pathname : origin + pathname;
}

/** Whether a specifier is a name such as `lit`, which browsers can resolve only through an import map. */
export function isBare(specifier: string): boolean {
  return !/^\.{0,2}\//.test(specifier) && !URL.canParse(specifier);
}

export function isMapped(specifier: string, keys: readonly string[]): boolean {
  return keys.some((key) => key === specifier || (key.endsWith('/') && specifier.startsWith(key)));
}
