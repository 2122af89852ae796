/** A token of a template's code. The `value` of a string is without its quotes. */
export interface Word {
  readonly kind: 'string' | 'name' | 'sign';
  readonly value: string;
  readonly offset: number;
}

const WORD = /(["'])((?:(?!\1)[^\\]|\\.)*)\1|([\p{L}\p{N}_]+)|\S/gsu;

/** Splits the code of one Twig tag into words. Twig's own lexer refuses two strings in a row, as in `'a.css' 'b.css'`. */
export function twigWords(code: string, start = 0): Word[] {
  return Array.from(code.matchAll(WORD), ({ 0: text, 2: inner, 3: name, index }): Word => {
    const offset = start + index;
    if (inner !== undefined) return { kind: 'string', value: inner.replace(/\\(["'])/g, '$1'), offset };
    return { kind: name === undefined ? 'sign' : 'name', value: text, offset };
  });
}

export interface NunjucksToken {
  readonly type: string;
  readonly value: unknown;
  readonly lineno: number;
  readonly colno: number;
}

export function nunjucksWord({ type, value }: NunjucksToken, offset = 0): Word {
  const isName = ['symbol', 'boolean', 'none', 'int', 'float'].includes(type);
  return { kind: type === 'string' ? 'string' : isName ? 'name' : 'sign', value: String(value), offset };
}
