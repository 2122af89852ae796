import type { Kind } from '../descriptor/descriptor.js';
import { scanStylesheet } from '../syntax/css/stylesheet.js';
import { scanLinks } from '../syntax/js/links.js';
import type { Use } from './wrong-type.js';

/** A place where a script or a stylesheet names another file. */
export interface Link {
  readonly url: string;
  readonly start: number;
  /** Whether a browser asks for it in any case. Libraries often name a font or a part that they never use. */
  readonly isNeeded: boolean;
  /** Null for an image, a font, or an import with attributes, which may be of any type. */
  readonly use: Use | null;
}

export function linksIn(text: string, kind: Kind): Link[] {
  if (kind === 'css') {
    return scanStylesheet(text).links.map(({ url, start, isImport }) => ({
      url,
      start,
      isNeeded: isImport,
      use: isImport ? 'stylesheet' : null,
    }));
  }
  return (scanLinks(text) ?? []).flatMap(({ specifier: url, start, end, how, whole }) => {
    // The URL of a `new URL()` may be that of a folder.
    if (url === null || how === 'url') return [];
    const hasAttributes = text.slice(end, whole.end).includes('{');
    if (hasAttributes && isBare(url)) return [];
    return { url, start, isNeeded: how === 'static', use: hasAttributes ? null : 'module' };
  });
}

/** Whether only an import map gives a specifier its URL. */
export function isBare(specifier: string): boolean {
  return !/^\.{0,2}\//.test(specifier) && !URL.canParse(specifier);
}

export function isMapped(specifier: string, keys: readonly string[]): boolean {
  return keys.some((key) => key === specifier || (key.endsWith('/') && specifier.startsWith(key)));
}
