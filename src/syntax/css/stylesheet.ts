import type * as Css from '@csstools/css-tokenizer';
import { isSourceMapComment } from '../source-map-comment.js';
import type { Span, SyntaxProblem } from '../span.js';
import { tokensOf } from './tokens.js';

/**
 * A place where a stylesheet names another file: a `url()`, an `@import`, or a string in `image-set()`.
 * It spans the quoted string, or the whole `url(…)` where that has no quotes.
 */
export interface CssLink extends Span {
  /** With CSS escapes decoded. */
  readonly url: string;
  readonly isImport: boolean;
  readonly quoted: boolean;
}

/** An at-rule without a block, at the top level. */
export interface Statement extends Span {
  /** In lower case, without the `@`. */
  readonly name: string;
  /** Between the name and the semicolon, without spaces and comments. */
  readonly tokens: readonly Css.CSSToken[];
}

export interface Stylesheet {
  /** In source order. A `url()` in a comment, a string or `@namespace` is not a link. */
  readonly links: CssLink[];
  readonly statements: Statement[];
  /** What must be removed before the file is joined with another: source map comments, and stray final semicolons. */
  readonly leftovers: Span[];
  /** The offsets of `url()` values that browsers ignore. */
  readonly badUrls: number[];
  /** The first syntax error that would swallow the rules after it, such as an unclosed brace. */
  error: SyntaxProblem | null;
}

const CLOSERS = new Map<string | undefined, string>([
  ['{-token', '}-token'],
  ['[-token', ']-token'],
  ['(-token', ')-token'],
  ['function-token', ')-token'],
]);

const spanOf = (token: Css.CSSToken): Span => ({ start: token[2], end: token[3] + 1 });

/** Finds a stylesheet's links, statements and syntax errors in one pass over its tokens. */
export function scanStylesheet(css: string): Stylesheet {
  const sheet: Stylesheet = { links: [], statements: [], leftovers: [], badUrls: [], error: null };
  const open: Css.CSSToken[] = [];
  // The current top-level rule's tokens, up to its block.
  let prelude: Css.CSSToken[] = [];
  // The at-rule, at any depth, whose prelude is being read.
  let atRule: string | null = null;

  const fail = (offset: number, message: string): void => {
    sheet.error ??= { offset, message };
  };
  const endStatement = (end: number): void => {
    const [first, ...tokens] = prelude;
    if (first?.[0] !== 'at-keyword-token') return;
    sheet.statements.push({ name: first[4].value.toLowerCase(), start: first[2], end, tokens });
    prelude = [];
  };

  for (const token of tokensOf(css, (offset) => fail(offset, 'The file ends before this is closed'))) {
    const type: string = token[0];
    if (type === 'whitespace-token' || type === 'EOF-token') continue;
    const inStatement = prelude[0]?.[0] === 'at-keyword-token';
    if (type === 'comment') {
      if (!inStatement && isSourceMapComment(token[1].slice(2))) sheet.leftovers.push(spanOf(token));
      continue;
    }

    if (token[0] === 'at-keyword-token') atRule = token[4].value.toLowerCase();
    else if (type === 'semicolon-token' || type === '{-token' || type === '}-token') atRule = null;
    else if (type === 'bad-string-token') fail(token[2], 'This string is not closed on its line');
    else if (type === 'bad-url-token') sheet.badUrls.push(token[2]);
    else if (token[0] === 'url-token' || token[0] === 'string-token') {
      const quoted = type === 'string-token';
      const isImport = atRule === 'import';
      if (isImport || (atRule === null && (!quoted || takesUrls(open.at(-1)))))
        sheet.links.push({ url: token[4].value.trim(), isImport, quoted, ...spanOf(token) });
      // A string or url() in an import's conditions is not a link.
      if (isImport) atRule = 'import conditions';
    }

    if (open.length === 0 && type === '{-token') prelude = [];
    else if (open.length === 0 && type === 'semicolon-token' && inStatement) endStatement(token[3] + 1);
    else if (open[0]?.[0] !== '{-token' && type !== 'CDO-token' && type !== 'CDC-token') prelude.push(token);

    if (CLOSERS.has(type)) open.push(token);
    else if (type === CLOSERS.get(open.at(-1)?.[0])) open.pop();
    else if (type === '}-token' && open.length === 0) fail(token[2], 'This "}" closes nothing');
  }

  const unclosed = open.at(-1);
  if (unclosed) fail(unclosed[2], `This "${unclosed[1]}" is never closed`);
  endStatement((prelude.at(-1)?.[3] ?? 0) + 1);
  const stray = prelude.find(([type]) => type !== 'semicolon-token');
  if (stray) fail(stray[2], 'This rule has no block in "{" and "}"');
  else for (const token of prelude) sheet.leftovers.push(spanOf(token));
  return sheet;
}

function takesUrls(bracket: Css.CSSToken | undefined): boolean {
  return bracket?.[0] === 'function-token' && /^(?:url|(?:-\w+-)?image-set)$/i.test(bracket[4].value);
}

/**
 * The URLs that a stylesheet links to, except `data:` URLs. Most have none, so a quick search comes before the
 * scan.
 */
export function linkedUrls(css: string): string[] {
  const lower = css.toLowerCase();
  const after = (sign: string): string[] => lower.split(sign).slice(1);
  const mayLink =
    ['@import', 'image-set('].some((sign) => lower.includes(sign)) ||
    after('url(').some((rest) => !['data:', '"data:', "'data:"].some((start) => rest.startsWith(start))) ||
    // An escape may spell one of those words, unless it stands for a character outside ASCII.
    after('\\').some((rest) => !(Number.parseInt(rest.slice(0, 6), 16) > 127));
  return mayLink ? scanStylesheet(css).links.flatMap(({ url }) => (url.startsWith('data:') ? [] : url)) : [];
}

/** A URL as a CSS string. */
export function cssString(text: string): string {
  return `"${text.replace(/["\\\p{Cc}]/gu, (character) => `\\${character.charCodeAt(0).toString(16)} `)}"`;
}
