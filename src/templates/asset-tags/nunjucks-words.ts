import type { Word } from './arguments.js';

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
