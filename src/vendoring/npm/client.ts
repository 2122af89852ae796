import { execFile } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';
import { AssetryError, codeOf, messageOf } from '../../support/errors.js';
import { entryType } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';

/** How a run of npm ended. */
export interface NpmReply {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
  /** Undefined where it printed no JSON. */
  readonly json: unknown;
  /** npm's own code, such as `E404`, and its words, for a run that failed. */
  readonly code: string;
  readonly reason: string;
}

// npm's own pauses between retries add up to over a minute, which looks like a hang without a network.
const FLAGS = [
  '--json',
  '--ignore-scripts',
  '--loglevel=error',
  '--color=false',
  '--update-notifier=false',
  '--fetch-retry-mintimeout=250',
  '--fetch-retry-maxtimeout=2000',
];

/** On Windows `npm` is a batch file, which would need a shell, and a shell would read `^` and `>` in a range. */
function npmCommand(): [program: string, ...args: string[]] {
  if (process.platform !== 'win32') return ['npm'];
  const script = [...(process.env.PATH ?? '').split(delimiter), dirname(process.execPath)]
    .map((folder) => join(folder, 'node_modules', 'npm', 'bin', 'npm-cli.js'))
    .find((path) => entryType(path) === 'file');
  return script ? [process.execPath, script] : ['npm'];
}

/**
 * Runs the user's npm, so that their registry, token, proxy and certificates apply as in any install.
 * @throws {AssetryError} `ERR_NPM_MISSING`
 */
export function runNpm(args: readonly string[], cwd?: string): Promise<NpmReply> {
  const [program, ...first] = npmCommand();
  return new Promise((resolve, reject) => {
    const stop = (): void => void child.kill();
    const options = { cwd, maxBuffer: Number.POSITIVE_INFINITY };
    const child = execFile(program, [...first, ...FLAGS, ...args], options, (cause, stdout, stderr) => {
      process.off('exit', stop);
      // A run that ended badly has a status or a signal, and one that never started has a system's code.
      if (!codeOf(cause)) return resolve(readReply(cause === null, stdout, stderr));
      const message = `npm cannot be run (${messageOf(cause)}). Install it, or add a tarball or a folder instead.`;
      reject(new AssetryError('ERR_NPM_MISSING', message, { cause }));
    });
    child.stdin?.end();
    process.once('exit', stop);
  });
}

function readReply(ok: boolean, stdout: string, stderr: string): NpmReply {
  let json: unknown;
  try {
    json = JSON.parse(stdout);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const body = isRecord(json) ? json : {};
  const error = isRecord(body.error) ? body.error : {};
  const words = [error.summary, body.message, stderr].find((text) => typeof text === 'string' && text.trim());
  const [reason = ''] = String(words ?? 'npm gave no reason')
    .trim()
    .split('\n');
  return {
    ok,
    stdout,
    stderr,
    json,
    code: String(error.code ?? ''),
    reason: reason.replace(/\p{Cc}|\.$/gu, ''),
  };
}
