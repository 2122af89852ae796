import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import type * as Jsonc from 'jsonc-parser';
import { decode, describeDoubt } from './decode-text.js';
import { codeOf, isFileError, messageOf } from './errors.js';
import { lazy } from './lazy.js';
import { displayPath } from './paths.js';
import { error, type Problem, warning } from './problem.js';
import { reportWarning } from './warnings.js';

export const jsonc = lazy<typeof Jsonc>(() => require('jsonc-parser'));

const MAX_DEPTH = 32;
const MIB = 1024 * 1024;

/** A JSON file as it was read. `value` is undefined where `problems` holds an error. */
export interface JsonFile {
  readonly path: string;
  readonly text: string;
  readonly value: unknown;
  readonly problems: readonly Problem[];
}

/**
 * Reads JSON as people save it: in any usual encoding, with comments and trailing commas.
 * @param warn Called if the encoding is a guess. That is not listed in `problems`, so `validate --strict` still
 * passes.
 */
export function readJsonFile(path: string, maxMib: number, warn = reportWarning): JsonFile {
  const refused = (code: string, message: string): JsonFile => {
    return { path, text: '', value: undefined, problems: [error(code, 0, message)] };
  };
  let bytes: ReturnType<typeof readUpTo>;
  try {
    bytes = readUpTo(path, maxMib * MIB);
  } catch (cause) {
    if (!isFileError(cause)) throw cause;
    const fix =
      codeOf(cause) === 'ENOENT'
        ? `there is no file at ${path}. Correct the path.`
        : `cannot be read (${messageOf(cause)}). Restore the file or its permissions.`;
    return refused('unreadable', fix);
  }
  if (bytes === 'no file') return refused('unreadable', 'cannot be read (not a file). Restore the file.');
  if (bytes === 'too large')
    return refused('too-large', `is larger than the limit of ${maxMib} MiB. Is this the right file?`);
  const { text, doubt } = decode(bytes);
  if (doubt) warn(describeDoubt(displayPath(path), doubt));
  return parseJson(path, text);
}

// A shared buffer. Nearly every file fits in it, which saves an allocation and an fstat.
let small: Buffer | undefined;

/** The bytes are valid until the next call. */
function readUpTo(path: string, limit: number): Uint8Array | 'no file' | 'too large' {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const handle = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    small ??= Buffer.allocUnsafeSlow(16 * 1024);
    const count = readSync(handle, small, 0, small.length, 0);
    if (count < small.length) return small.subarray(0, count);
    const stats = fstatSync(handle);
    if (!stats.isFile()) return 'no file';
    return stats.size > limit ? 'too large' : fill(handle, Buffer.allocUnsafe(stats.size));
  } finally {
    closeSync(handle);
  }
}

function fill(handle: number, buffer: Buffer): Buffer {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < buffer.length; filled += count) {
    count = readSync(handle, buffer, filled, buffer.length - filled, filled);
  }
  return buffer.subarray(0, filled);
}

function parseJson(path: string, text: string): JsonFile {
  // Checked first, because parsing a deeply nested file takes many times its size in memory.
  const tooDeep = firstTooDeep(text);
  if (tooDeep >= 0) {
    const message = `is nested deeper than the limit of ${MAX_DEPTH} levels. Flatten it.`;
    return { path, text, value: undefined, problems: [error('too-deep', tooDeep, message)] };
  }
  try {
    return { path, text, value: JSON.parse(text), problems: [] };
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return parseLoosely(path, text);
    throw thrown;
  }
}

/** The offset of the first bracket that opens one level too many, or -1. */
function firstTooDeep(text: string): number {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (character === '/' && text[at + 1] === '/') {
      while (at < text.length && text[at] !== '\n' && text[at] !== '\r') at++;
    } else if (character === '/' && text[at + 1] === '*') {
      at = text.indexOf('*/', at + 2) + 1 || text.length;
    } else if (character === '{' || character === '[') {
      if (++depth > MAX_DEPTH) return at;
    } else if (character === '}' || character === ']') {
      depth--;
    }
  }
  return -1;
}

function parseLoosely(path: string, text: string): JsonFile {
  const problems: Problem[] = [];
  const leniency = (code: string, offset: number, what: string): void => {
    if (problems.some((problem) => problem.code === code)) return;
    problems.push(warning(code, offset, `${what}, which other JSON readers refuse. Remove it.`));
  };
  let comma = -1;
  const settle = (): void => {
    comma = -1;
  };
  const close = (): void => {
    if (comma >= 0) leniency('trailing-comma', comma, 'a trailing comma');
    settle();
  };
  let mistake: Problem | undefined;
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: settle,
    onArrayBegin: settle,
    onObjectEnd: close,
    onArrayEnd: close,
    onLiteralValue: settle,
    onSeparator: (character, offset) => {
      comma = character === ',' ? offset : -1;
    },
    onComment: (offset) => leniency('comment', offset, 'a comment'),
    // Stops at the first error, since later ones mostly follow from it.
    onError: (code, offset) => {
      mistake = syntaxError(text, code, offset);
      throw mistake;
    },
  };
  try {
    jsonc().visit(text, visitor, { allowTrailingComma: true });
  } catch (thrown) {
    if (!mistake) throw thrown;
    return { path, text, value: undefined, problems: [mistake] };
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
  else if (['“', '”', '‘', '’', "'"].includes(text.charAt(offset))) fix = 'Use straight double quotes (").';
  else if (text.charAt(offset) === '\u00a0') fix = 'Replace the no-break space with a plain one.';
  else if (/Escape|Unicode/.test(name)) fix = 'Write a backslash as \\\\, or use / in a path.';
  return error('syntax', offset, `is not valid JSON: ${cause}. ${fix}`);
}
