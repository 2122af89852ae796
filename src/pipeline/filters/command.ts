import { spawn } from 'node:child_process';
import { delimiter, join, resolve } from 'node:path';
import { asList } from '../../config/bundle.js';
import { codeOf, quote } from '../../support/errors.js';
import { entryType } from '../../support/paths.js';
import { tokensOf } from '../../syntax/css/tokens.js';
import type { Content } from '../content.js';
import type { Filter } from '../filter.js';
import { scriptOf } from '../text/syntax.js';
import { filterBase, invalidFilter } from './options.js';

/** The options of the `command` filter. */
export interface CommandOptions {
  /** The program, or a list of it and its arguments. No shell reads them. */
  readonly command: string | readonly string[];
  /** More arguments for the program. */
  readonly args?: readonly string[];
  /** The types that it handles, as extensions such as `js`. The default is all. */
  readonly accepts?: readonly string[];
  /** The type of what it prints. The default is that of its input. */
  readonly produces?: string;
  /**
   * Globs of other files that the program reads, so that a change reruns it. Files in its arguments already count.
   */
  readonly dependencies?: string | readonly string[];
  /** If false, the program runs in every build, even if nothing has changed. */
  readonly cache?: boolean;
  /** How long the program may run, in milliseconds. The default is 120,000. */
  readonly timeout?: number;
}

/**
 * A filter that sends the content to a program's stdin, and returns what it prints.
 * @example command('terser', ['--compress'])
 */
export function command(
  given: CommandOptions | string | readonly string[],
  args?: readonly string[],
): Filter {
  const options: CommandOptions =
    typeof given === 'string' || Array.isArray(given) ? { command: given, args } : (given as CommandOptions);
  const base = filterBase(
    'command',
    options,
    {
      command: 'a string or a list of strings',
      args: 'a list of strings',
      accepts: 'a list of strings',
      produces: 'a string',
      dependencies: 'a string or a list of strings',
      cache: 'true or false',
      timeout: 'a number',
    },
    'refused',
  );
  const { accepts, produces, dependencies, cache = true, timeout = 120_000 } = options;
  const [program, ...words] = [...asList(options.command), ...(options.args ?? [])];
  if (!program || !options.command)
    throw invalidFilter(
      'command',
      'needs a program. Give the option "command", as in ["terser", "--compress"].',
    );
  return {
    ...base,
    accepts,
    produces,
    async apply({ bytes, content, root, context, warn }) {
      const path = locate(program, root);
      context.depend('variable PATH');
      context.depend(`program ${path}`);
      for (const word of words) context.has(resolve(root, word.replace(/^--[\w-]+=/, '')));
      for (const glob of asList(dependencies))
        for (const file of context.find(resolve(root, glob))) context.has(file);
      if (!cache) context.preventCaching();
      const output = await run(path, words, bytes, { name: program, root, timeout, warn });
      if (output.length === 0 && !isOnlyComments(content))
        warn(`${quote(program)} printed nothing, so the result is empty. Check that it writes to stdout.`);
      return output;
    },
  };
}

/** A minifier rightly prints nothing for such a source. */
function isOnlyComments({ facts, traced }: Content): boolean {
  if (facts.type !== 'css') return scriptOf(traced).isEmpty;
  return [...tokensOf(traced.text, () => {})].every(([type]) => /^(?:comment|whitespace|EOF)/.test(type));
}

/** The project's installed programs come first, as in an npm script. */
function locate(program: string, root: string): string {
  if (/[/\\]/.test(program)) return resolve(root, program);
  // On Windows, npm's .cmd scripts need a shell, so only executables are searched for.
  const endings = process.platform === 'win32' ? ['.exe', '.com'] : [''];
  const folders = [join(root, 'node_modules', '.bin'), ...(process.env.PATH ?? '').split(delimiter)];
  const places = folders.flatMap((folder) =>
    endings.map((ending) => resolve(root, folder, program + ending)),
  );
  return places.find((place) => entryType(place) === 'file') ?? program;
}

/** `setTimeout` fires at once for a longer delay, such as Infinity. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface RunOptions {
  readonly name: string;
  readonly root: string;
  readonly timeout: number;
  warn(message: string): void;
}

function run(
  path: string,
  words: readonly string[],
  input: Buffer,
  { name, root, timeout, warn }: RunOptions,
): Promise<Buffer> {
  return new Promise((succeed, reject) => {
    const child = spawn(path, words, { cwd: root, windowsHide: true });
    const [output, complaints]: [Buffer[], Buffer[]] = [[], []];
    const fail = (cause: string): void => reject(new Error(`${quote(name)} ${cause}`));
    const timer = setTimeout(
      () => {
        child.kill('SIGKILL');
        // The program's own child processes may still hold the pipes open.
        for (const stream of child.stdio) stream?.destroy();
        fail(`did not end within ${timeout} ms. Raise the option "timeout", or check that it reads stdin.`);
      },
      Math.min(timeout, LONGEST_TIMER_MS),
    );
    child.stdout.on('data', (chunk) => output.push(chunk));
    child.stderr.on('data', (chunk) => complaints.push(chunk));
    // A program may exit without reading all its input. Its exit status decides whether it failed.
    child.stdin.on('error', () => {}).end(input);
    child.on('error', (error) => {
      clearTimeout(timer);
      const hint = /\s/.test(name)
        ? 'Give the program and each argument as items of a list.'
        : 'Install it, or give its path.';
      fail(`cannot be started (${codeOf(error)}). ${hint}`);
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      const said = Buffer.concat(complaints).toString().trim().slice(0, 4000);
      if (status !== 0) return fail(`ended with ${signal ?? `status ${status}`}${said ? `:\n${said}` : '.'}`);
      if (said) warn(said);
      succeed(Buffer.concat(output));
    });
  });
}
