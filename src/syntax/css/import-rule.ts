import type { CSSToken } from '@csstools/css-tokenizer';
import type { Statement } from './stylesheet.js';

/** A parsed `@import` rule. `layer`, `supports` and `media` are null where the rule omits them. */
export interface CssImport {
  readonly url: string;
  /** The offset of the URL. */
  readonly at: number;
  /** Empty for a layer without a name. */
  readonly layer: string | null;
  readonly supports: string | null;
  readonly media: string | null;
  /** The layer, supports and media conditions together, as written. */
  readonly conditions: string;
}

/** Null where the statement names no URL. */
export function parseImport(css: string, { tokens }: Statement): CssImport | null {
  let next = 0;
  const textOf = (list: readonly CSSToken[]): string =>
    list[0] ? css.slice(list[0][2], (list.at(-1) as CSSToken)[3] + 1) : '';
  const call = (name: string): readonly CSSToken[] | null => {
    const first = tokens[next];
    if (first?.[0] !== 'function-token' || first[4].value.toLowerCase() !== name) return null;
    const start = ++next;
    for (let depth = 1; depth > 0 && next < tokens.length; next++) {
      const type = tokens[next]?.[0];
      depth += type === ')-token' ? -1 : type === '(-token' || type === 'function-token' ? 1 : 0;
    }
    return tokens.slice(start, next - 1);
  };

  const address = call('url')?.[0] ?? tokens[next++];
  if (address?.[0] !== 'string-token' && address?.[0] !== 'url-token') return null;
  const conditions = textOf(tokens.slice(next));
  const unnamed = tokens[next]?.[1].toLowerCase() === 'layer';
  if (unnamed) next++;
  const layer = unnamed ? [] : call('layer');
  const supports = call('supports');
  return {
    url: address[4].value.trim(),
    at: address[2],
    layer: layer && textOf(layer),
    supports: supports && textOf(supports),
    media: textOf(tokens.slice(next)) || null,
    conditions,
  };
}

/** The at-rules that apply an import's conditions to its inlined rules, outermost first. */
export function blocksOf({ layer, supports, media }: CssImport): string[] {
  return [
    ...(media === null ? [] : [`@media ${media}`]),
    ...(supports === null ? [] : [`@supports (${supports})`]),
    ...(layer === null ? [] : [`@layer ${layer}`.trim()]),
  ];
}
