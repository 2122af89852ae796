import { AssetryError, quote } from '../support/errors.js';

/**
 * Checks that an argument has a method. Code that was ported from PHP often passes something else,
 * which would otherwise fail much later.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
 */
export function requireMethod<Value>(value: Value, method: string, wanted: string): Value {
  if (typeof (value as Record<string, unknown> | null)?.[method] === 'function') return value;
  throw invalidArgument(value, wanted);
}

export function invalidArgument(value: unknown, wanted: string): AssetryError {
  const kind = typeof value === 'object' ? value?.constructor?.name : undefined;
  const given =
    typeof value === 'function'
      ? `the class or function ${value.name}`
      : kind
        ? `an instance of ${kind}`
        : quote(String(value));
  return new AssetryError('ERR_INVALID_ARGUMENT', `Got ${given}. Pass ${wanted} instead.`);
}
