import { types } from 'node:util';
import type { AssetryErrorCode, CustomCode } from './error-codes.js';

/**
 * The class of every error that assetry throws on purpose or passes to `onError`.
 * @example
 * try {
 *   rm.requireJavaScript('acme', 'lib', 'lib', 1);
 * } catch (error) {
 *   if (!(error instanceof AssetryError) || error.code !== 'ERR_RESOURCE_NOT_FOUND') throw error;
 * }
 */
export class AssetryError extends Error {
  /** `'AssetryError'`, unless a subclass sets another name. */
  override readonly name: string = 'AssetryError';
  /** The kind of error, such as `'ERR_NOT_BUILT'`. Test this, since the wording of a message may change. */
  readonly code: AssetryErrorCode | CustomCode;

  /** Makes an error with one of assetry's codes or one of your own. */
  constructor(
    code: AssetryErrorCode | CustomCode,
    message: string,
    options?: {
      /** The error behind this one. */
      cause?: unknown;
    },
  ) {
    super(message, options);
    this.code = code;
  }
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Whether the system refused a path, such as a missing or forbidden one. A lack of handles or memory is no fault of the path. */
export function isFileError(error: unknown): boolean {
  const code = codeOf(error);
  // Node refuses a path with a NUL in it before it asks the system.
  if (code === 'ERR_INVALID_ARG_VALUE') return true;
  return (
    code !== undefined && 'syscall' in (error as Error) && !['EMFILE', 'ENFILE', 'ENOMEM'].includes(code)
  );
}

/** What an action gives, or undefined where it fails with one of the expected codes. */
export function unless<Result>(expected: readonly string[], action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (!expected.includes(codeOf(error) ?? '')) throw error;
    return undefined;
  }
}

export function messageOf(error: unknown): string {
  // Not `instanceof`: under Jest, Node's own errors come from another realm.
  return types.isNativeError(error) || error instanceof Error ? error.message : String(error);
}

/** False for what would print as "[object Object]", or not at all. */
export function canBeText(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(canBeText);
  const isPlain =
    typeof value === 'object' &&
    value !== null &&
    (typeof value.toString !== 'function' || value.toString === Object.prototype.toString);
  return !isPlain && typeof value !== 'function';
}

/**
 * An argument as text, where callers without types may pass anything. Null and undefined are empty.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT` for what would print as "[object Object]".
 */
export function asText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (canBeText(value)) return String(value ?? '');
  throw new AssetryError('ERR_INVALID_ARGUMENT', `Expected a text, but got ${quote(value)}. Pass a string.`);
}

/** A user's value for a message: quoted, on one line, and cut where it is long. */
export function quote(value: unknown): string {
  const text = canBeText(value) ? String(value) : Object.prototype.toString.call(value);
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}

/** Names for a message, cut where there are many. */
export function listOf(names: readonly string[], most = 20): string {
  return names.length > most
    ? `${names.slice(0, most).join(', ')} and ${names.length - most} more`
    : names.join(', ');
}

/**
 * An argument that holds options, which may be left out or null.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
 */
export function asOptions<Options extends object>(options: Options | null | undefined): Partial<Options> {
  if (options === undefined || options === null || (typeof options === 'object' && !Array.isArray(options)))
    return options ?? {};
  throw new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `Expected an object of options, but got ${quote(options)}. Write { name: value }.`,
  );
}
