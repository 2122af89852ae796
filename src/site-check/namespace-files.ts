import { readFileSync } from 'node:fs';
import type { Finding } from '../check/report.js';
import { isLocalUrl } from '../descriptor/url.js';
import { type SourceText, sourceOf } from '../pipeline/text/traced-text.js';
import { isFileError } from '../support/errors.js';
import { displayPath } from '../support/paths.js';
import { scanStylesheet } from '../syntax/css/stylesheet.js';
import { scanLinks } from '../syntax/js/links.js';
import type { ServedUrls } from './served-urls.js';

const OWN_SITE = 'https://site.invalid';

interface Link {
  readonly url: string;
  readonly start: number;
  /** Whether a browser asks for it in any case. Libraries often name a font or a part that they never use. */
  readonly isNeeded: boolean;
  readonly isCode: boolean;
}

/**
 * That what a namespace's stylesheet or script goes on to load is served. No build has a record of that.
 * @param seen The URLs that have been followed.
 */
export function checkNamespaceFile(url: string, urls: ServedUrls, seen: Set<string>): Finding[] {
  const path = seen.has(url) ? null : urls.namespaceFileAt(url);
  seen.add(url);
  const source = path !== null && /\.(?:css|m?js)$/i.test(path) ? read(path) : null;
  if (!source) return [];
  const base = new URL(url, OWN_SITE).href;
  return linksIn(source).flatMap((link): Finding | Finding[] => {
    if (!URL.canParse(link.url, base)) return [];
    const { origin, pathname } = new URL(link.url, base);
    const target = origin === OWN_SITE && isLocalUrl(pathname) ? pathname : origin + pathname;
    const [problem] = urls.check(target, []);
    if (!problem) return link.isCode ? checkNamespaceFile(target, urls, seen) : [];
    const { line, column } = source.positionAt(link.start);
    const { code, message } = problem;
    const severity = link.isNeeded ? problem.severity : 'warning';
    return { file: displayPath(source.name), line: line + 1, column: column + 1, severity, code, message };
  });
}

function linksIn({ name, text }: SourceText): Link[] {
  if (/\.css$/i.test(name)) {
    return scanStylesheet(text).links.map(({ url, start, isImport }) => ({
      url,
      start,
      isNeeded: isImport,
      isCode: isImport,
    }));
  }
  // A name without a path is the import map's, and a URL may be that of a folder.
  return (scanLinks(text) ?? []).flatMap(({ specifier: url, start, how }) =>
    url !== null && how !== 'url' && /^\.{0,2}\//.test(url)
      ? { url, start, isNeeded: how === 'static', isCode: true }
      : [],
  );
}

/** Null for a file that cannot be read, which the plain rules report. */
function read(path: string): SourceText | null {
  try {
    return sourceOf(path, readFileSync(path));
  } catch (error) {
    if (isFileError(error)) return null;
    throw error;
  }
}
