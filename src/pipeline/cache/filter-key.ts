import { randomUUID } from 'node:crypto';
import { remember } from '../../support/maps.js';
import type { Filter } from '../filter.js';

const instances = new WeakMap<Filter, string>();

/** A filter's part of a cache key. One without a `cacheKey` may have hidden state, so it matches only itself. */
export function identityOf(filter: Filter): string {
  return filter.cacheKey === undefined
    ? remember(instances, filter, randomUUID)
    : `${filter.name} ${filter.cacheKey}`;
}

/** Options as a cache key. Undefined if they contain a value that JSON would lose, such as a function. */
export function keyOfOptions(options: unknown): string | undefined {
  return isPlain(options, 32) ? JSON.stringify(options) : undefined;
}

function isPlain(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null)
    return !['function', 'symbol', 'bigint'].includes(typeof value);
  return (
    depth > 0 &&
    [Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value)) &&
    Object.values(value).every((inner) => isPlain(inner, depth - 1))
  );
}
