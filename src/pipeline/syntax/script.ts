import type * as Acorn from 'acorn';
import { lazy } from '../../support/lazy.js';
import { remember } from '../../support/maps.js';
import type { Edit } from '../text/splice.js';
import type { TracedText } from '../text/traced-text.js';

const acorn = lazy<typeof Acorn>(() => require('acorn'));

/** What joining must know of a piece of JavaScript. */
export interface ScriptOutline {
  readonly module: boolean;
  /** True where it has no statement. */
  readonly empty: boolean;
  /** What is true only of a file on its own: the `#!` line, and the address of its source map. */
  readonly leftovers: readonly Edit[];
  readonly error: { readonly offset: number; readonly message: string } | null;
}

const outlines = new WeakMap<TracedText, ScriptOutline>();

export function outlineScript(script: TracedText): ScriptOutline {
  return remember(outlines, script, () => {
    const classic = parse(script.text, 'script');
    if (!classic.error) return classic;
    const module = parse(script.text, 'module');
    // The reading that got further is the one that the author meant.
    return !module.error || module.error.offset > classic.error.offset ? module : classic;
  });
}

function parse(text: string, sourceType: 'script' | 'module'): ScriptOutline {
  const leftovers: Edit[] = [];
  const onComment = (_block: boolean, comment: string, start: number, end: number): void => {
    if (text[start] === '#' || /^[#@] ?source(?:Mapping)?URL=/.test(comment))
      leftovers.push({ start, end, parts: [] });
  };
  const module = sourceType === 'module';
  try {
    const { body } = acorn().parse(text, { ecmaVersion: 'latest', sourceType, onComment });
    return { module, empty: body.length === 0, leftovers, error: null };
  } catch (error) {
    const { pos = 0, message } = error as Error & { pos?: number };
    const found = { offset: pos, message: message.replace(/ \(\d+:\d+\)$/, '') };
    return { module, empty: false, leftovers: [], error: found };
  }
}

/** Tokens up to the first that is not JavaScript's, which is then null. Types are made of the same tokens. */
function* tokensOf(text: string): Generator<Acorn.Token | null> {
  try {
    const tokens = acorn().tokenizer(text, { ecmaVersion: 'latest' });
    for (let token = tokens.getToken(); token.type.label !== 'eof'; token = tokens.getToken()) yield token;
  } catch {
    yield null;
  }
}

/** Whether a script or TypeScript file opens with a `"use strict"` directive. */
export function declaresStrict(text: string): boolean {
  if (!text.includes('use strict')) return false;
  let pending: Acorn.Token | null = null;
  const isStrict = (token: Acorn.Token | null): boolean =>
    token !== null && text.slice(token.start + 1, token.end - 1) === 'use strict';
  for (const token of tokensOf(text)) {
    const label = token?.type.label ?? '{';
    // After a string, anything but these carries on an expression, of which the string is then a part.
    const ends = /^(?:[;{]|string|name|num|!\/~|\+\+\/--|(?!in$|instanceof$)[a-z]+)$/.test(label);
    if (isStrict(pending)) return ends;
    if (label !== 'string' && !(label === ';' && pending)) return false;
    pending = label === 'string' ? token : null;
  }
  return isStrict(pending);
}

const DEPTHS = new Map(Object.entries({ '{': 1, '${': 1, '(': 1, '[': 1, '}': -1, ')': -1, ']': -1 }));

/**
 * Whether a text has `import` or `export`, where its tokens leave no doubt; else null. This spares a
 * parse of each file, since a module gives itself away in its first lines.
 * @param markup True where `<` may open JSX, whose text is not made of tokens.
 */
export function looksLikeModule(text: string, markup: boolean): boolean | null {
  if (!['import', 'export', 'await'].some((word) => text.includes(word))) return false;
  let depth = 0;
  let doubt = false;
  let before = ';';
  let end = 0;
  let opening = false;
  for (const token of tokensOf(text)) {
    if (!token || (markup && text[token.start] === '<')) return null;
    const { label } = token.type;
    if (opening && ['{', '*', 'string'].includes(label)) return true;
    const keyword = label === 'import' || label === 'export';
    const statement = keyword && depth === 0 && startsStatement(before, text.slice(end, token.start));
    if (statement && label === 'export') return true;
    // `import a from "b"` is certain; TypeScript's `import a = b.c` and a call of `import()` are not.
    if (doubt && depth === 0 && label === 'string' && before === 'from') return true;
    opening = statement;
    const word = label === 'name' ? text.slice(token.start, token.end) : label;
    doubt ||= keyword || (word === 'await' && depth === 0);
    depth += DEPTHS.get(label) ?? 0;
    before = word;
    end = token.end;
  }
  return doubt || depth !== 0 ? null : false;
}

function startsStatement(before: string, gap: string): boolean {
  return before === ';' || before === '}' || (gap.includes('\n') && before !== '.' && before !== '?.');
}
