import type { CSSToken } from '@csstools/css-tokenizer';
import { cssTokenizer } from '../../support/css-links.js';
import { isPlainRules } from './plain-rules.js';

/** An at-rule without a block, at the top level. */
export interface Statement {
  /** In lower case, without the `@`. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** Between the name and the semicolon, without spaces and comments. */
  readonly tokens: readonly CSSToken[];
}

/** What importing and joining must know of a stylesheet. */
export interface StylesheetOutline {
  readonly statements: readonly Statement[];
  /** What would harm a file that it is joined with: the address of a source map, a last stray semicolon. */
  readonly leftovers: readonly { readonly start: number; readonly end: number }[];
  /** The offsets of `url()` values that browsers ignore. */
  readonly badUrls: readonly number[];
  /** A mistake that would swallow the rules after it. */
  readonly error: { readonly offset: number; readonly message: string } | null;
}

const CLOSERS = new Map(
  Object.entries({
    '{-token': '}-token',
    '[-token': ']-token',
    '(-token': ')-token',
    'function-token': ')-token',
  }),
);

const NOTHING: StylesheetOutline = { statements: [], leftovers: [], badUrls: [], error: null };

export function outlineCss(css: string): StylesheetOutline {
  return isPlainRules(css) ? NOTHING : outlineTokens(css);
}

export function outlineTokens(css: string): StylesheetOutline {
  const statements: Statement[] = [];
  const leftovers: { start: number; end: number }[] = [];
  const badUrls: number[] = [];
  const open: CSSToken[] = [];
  let error: StylesheetOutline['error'] = null;
  // The tokens of the top-level rule that has begun, up to its block.
  let prelude: CSSToken[] = [];
  const fail = (offset: number, message: string): void => {
    error ??= { offset, message };
  };
  const endStatement = (end: number): void => {
    const [first, ...tokens] = prelude;
    if (first?.[0] !== 'at-keyword-token') return;
    statements.push({ name: first[4].value.toLowerCase(), start: first[2], end, tokens });
    prelude = [];
  };

  const reader = cssTokenizer().tokenizer(
    { css },
    {
      onParseError: ({ message, sourceStart }) => {
        if (message.includes('EOF')) fail(sourceStart, 'The file ends before this is closed');
      },
    },
  );
  let inBlock = false;
  while (!reader.endOfFile()) {
    const token = reader.nextToken();
    const type: string = token[0];
    if (type === 'whitespace-token' || type === 'EOF-token') continue;
    if (type === 'comment') {
      if (/^\/\*[#@] ?source(?:Mapping)?URL=/.test(token[1]) && prelude[0]?.[0] !== 'at-keyword-token')
        leftovers.push({ start: token[2], end: token[3] + 1 });
      continue;
    }
    if (type === 'bad-string-token') fail(token[2], 'This string is not closed on its line');
    if (type === 'bad-url-token') badUrls.push(token[2]);
    if (open.length === 0 && type === '{-token') {
      inBlock = true;
      prelude = [];
    } else if (open.length === 0 && type === 'semicolon-token' && prelude[0]?.[0] === 'at-keyword-token')
      endStatement(token[3] + 1);
    else if (!inBlock && type !== 'CDO-token' && type !== 'CDC-token') prelude.push(token);

    if (CLOSERS.has(type)) open.push(token);
    else if (type === CLOSERS.get(open.at(-1)?.[0] ?? '')) open.pop();
    else if (type === '}-token' && open.length === 0) fail(token[2], 'This "}" closes nothing');
    inBlock &&= open.length > 0;
  }

  const unclosed = open.at(-1);
  if (unclosed) fail(unclosed[2], `This "${unclosed[1]}" is never closed`);
  endStatement((prelude.at(-1)?.[3] ?? 0) + 1);
  const stray = prelude.find(([type]) => type !== 'semicolon-token');
  if (stray) fail(stray[2], 'This rule has no block in "{" and "}"');
  else for (const token of prelude) leftovers.push({ start: token[2], end: token[3] + 1 });
  return { statements, leftovers, badUrls, error };
}
