import { AssetryError } from './errors.js';

/** The keys and indexes that lead to a value in a JSON file. */
export type JsonPath = readonly (string | number)[];

/** Something wrong in a JSON file. Its line is worked out only when it is shown. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
  /** A value's path, or an offset in the text. */
  readonly at: JsonPath | number;
}

export function error(code: string, at: Problem['at'], message: string): Problem {
  return { severity: 'error', code, message, at };
}

export function warning(code: string, at: Problem['at'], message: string): Problem {
  return { severity: 'warning', code, message, at };
}

export function isError(problem: Problem): boolean {
  return problem.severity === 'error';
}

/** Whether a problem makes its file unusable. A repeated field is read as JSON.parse reads it. */
export function invalidates(problem: Problem): boolean {
  return isError(problem) && problem.code !== 'duplicate-field';
}

/** The result of `parse`. If it throws an `AssetryError`, adds that to `problems` and returns null. */
export function attempt<Value>(
  problems: Problem[],
  code: string,
  at: JsonPath,
  parse: () => Value,
): Value | null {
  try {
    return parse();
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    problems.push(error(code, at, thrown.message));
    return null;
  }
}

/** A path as people write it: `license[0].url`. */
export function fieldName(path: JsonPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step))
    .join('');
}
