import type * as Css from '@csstools/css-tokenizer';
import { lazy } from './lazy.js';

export const cssTokenizer = lazy<typeof Css>(() => require('@csstools/css-tokenizer'));

/** A place where a stylesheet names another file: a `url()`, an `@import`, or a string in `image-set()`. */
export interface CssLink {
  /** With CSS escapes read. */
  readonly url: string;
  readonly isImport: boolean;
  /** The offsets of the quoted string, or of the whole `url(…)` where it has no quotes. */
  readonly start: number;
  readonly end: number;
  readonly quoted: boolean;
}

/** The links of a stylesheet in order, as a browser would find them. Comments, strings and `@namespace` hold none. */
export function cssLinks(css: string): CssLink[] {
  const { tokenizer, TokenType } = cssTokenizer();
  const tokens = tokenizer({ css });
  const links: CssLink[] = [];
  const functions: string[] = [];
  // The at-rule whose prelude is being read. Only an import's first link is one; its conditions hold none.
  let prelude: string | null = null;
  while (!tokens.endOfFile()) {
    const token = tokens.nextToken();
    const [type, , start, last] = token;
    if (token[0] === TokenType.AtKeyword) prelude = token[4].value.toLowerCase();
    else if (type === TokenType.Semicolon || type === TokenType.OpenCurly || type === TokenType.CloseCurly)
      prelude = null;
    else if (token[0] === TokenType.Function) functions.push(token[4].value.toLowerCase());
    else if (type === TokenType.OpenParen) functions.push('');
    else if (type === TokenType.CloseParen) functions.pop();
    else if (token[0] === TokenType.URL || token[0] === TokenType.String) {
      const quoted = type === TokenType.String;
      const isImport = prelude === 'import';
      const inLink = !quoted || /^(?:url|(?:-\w+-)?image-set)$/.test(functions.at(-1) ?? '');
      if (isImport || (inLink && prelude === null))
        links.push({ url: token[4].value.trim(), isImport, start, end: last + 1, quoted });
      if (isImport) prelude = 'import conditions';
    }
  }
  return links;
}

/** The decoded path of a relative URL, and its query and fragment. Null for any other URL. */
export function relativeTarget(url: string): { path: string; suffix: string } | null {
  const [, path, suffix = ''] = /^(?![a-z][a-z\d+.-]*:|\/)([^?#]+)(.*)$/is.exec(url) ?? [];
  if (path === undefined) return null;
  try {
    return { path: decodeURIComponent(path), suffix };
  } catch {
    return { path, suffix };
  }
}
