import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import type * as Jsonc from 'jsonc-parser';
import { decodeText } from './decode-text.js';
import { messageOf } from './errors.js';
import { lazy } from './lazy.js';
import { error, type Problem, warning } from './problem.js';

export const jsonc = lazy<typeof Jsonc>('jsonc-parser');

const MAX_DEPTH = 32;
const MIB = 1024 * 1024;

/** A JSON file as it was read. `value` is undefined where `problems` holds an error. */
export interface JsonFile {
  readonly path: string;
  readonly text: string;
  readonly value: unknown;
  readonly problems: readonly Problem[];
}

/** Reads JSON as people save it: in any usual encoding, with comments and trailing commas. */
export function readJsonFile(path: string, maxMib: number): JsonFile {
  const refused = (code: string, message: string): JsonFile => {
    return { path, text: '', value: undefined, problems: [error(code, 0, message)] };
  };
  let bytes: Uint8Array | null;
  try {
    bytes = readUpTo(path, maxMib * MIB);
  } catch (cause) {
    return refused(
      'unreadable',
      `cannot be read (${messageOf(cause)}). Restore the file or its permissions.`,
    );
  }
  if (!bytes)
    return refused('too-large', `is larger than the limit of ${maxMib} MiB. Is this the right file?`);
  return parseJson(path, decodeText(bytes));
}

function readUpTo(path: string, limit: number): Uint8Array | null {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const handle = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(handle);
    if (!stats.isFile()) throw new Error('not a file');
    if (stats.size > limit) return null;
    const bytes = Buffer.allocUnsafe(stats.size);
    let filled = 0;
    while (filled < bytes.length) {
      const count = readSync(handle, bytes, filled, bytes.length - filled, filled);
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(handle);
  }
}

export function parseJson(path: string, text: string): JsonFile {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return parseLoosely(path, text);
  }
  return isDeeperThan(value, MAX_DEPTH) ? tooDeep(path, text, 0) : { path, text, value, problems: [] };
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(inner, levels - 1));
}

function tooDeep(path: string, text: string, offset: number): JsonFile {
  const message = `is nested deeper than the limit of ${MAX_DEPTH} levels. Flatten it.`;
  return { path, text, value: undefined, problems: [error('too-deep', offset, message)] };
}

function parseLoosely(path: string, text: string): JsonFile {
  const problems: Problem[] = [];
  const leniency = (code: string, offset: number, what: string): void => {
    if (problems.some((problem) => problem.code === code)) return;
    problems.push(warning(code, offset, `${what}, which other JSON readers refuse. Remove it.`));
  };
  let refusal: JsonFile | undefined;
  const stop = (result: JsonFile): never => {
    refusal = result;
    throw result;
  };
  let depth = 0;
  let comma = -1;
  const settle = (): void => {
    comma = -1;
  };
  const open = (offset: number): void => {
    settle();
    if (++depth > MAX_DEPTH) stop(tooDeep(path, text, offset));
  };
  const close = (): void => {
    if (comma >= 0) leniency('trailing-comma', comma, 'a trailing comma');
    settle();
    depth--;
  };
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: open,
    onArrayBegin: open,
    onObjectEnd: close,
    onArrayEnd: close,
    onLiteralValue: settle,
    onSeparator: (character, offset) => {
      comma = character === ',' ? offset : -1;
    },
    onComment: (offset) => leniency('comment', offset, 'a comment'),
    onError: (code, offset) =>
      stop({ path, text, value: undefined, problems: [syntaxError(text, code, offset)] }),
  };
  try {
    jsonc().visit(text, visitor, { allowTrailingComma: true });
  } catch (thrown) {
    if (refusal) return refusal;
    throw thrown;
  }
  const tree = jsonc().parseTree(text, [], { allowTrailingComma: true }) as Jsonc.Node;
  return { path, text, value: jsonc().getNodeValue(tree), problems };
}

function syntaxError(text: string, code: Jsonc.ParseErrorCode, offset: number): Problem {
  if (text.trim() === '') return error('syntax', 0, 'is empty. Put a JSON object in it, or delete it.');
  const name = jsonc().printParseErrorCode(code);
  const cause = name.replace(/\B[A-Z]/g, ' $&').toLowerCase();
  let fix = 'Correct the syntax at this place.';
  if (offset >= text.trimEnd().length) fix = 'The file ends too early; complete it.';
  else if (/[“”‘’']/.test(text.charAt(offset))) fix = 'Use straight double quotes (").';
  else if (text.charAt(offset) === '\u00a0') fix = 'Replace the no-break space with a plain one.';
  else if (/Escape|Unicode/.test(name)) fix = 'Write a backslash as \\\\, or use / in a path.';
  return error('syntax', offset, `is not valid JSON: ${cause}. ${fix}`);
}
