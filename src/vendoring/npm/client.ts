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
  /** For a failed run, npm's error code, such as `E404`, and its message. */
  readonly code: string;
  readonly reason: string;
}

const FLAGS = [
  '--json',
  '--ignore-scripts',
  '--loglevel=error',
  '--color=false',
  '--update-notifier=false',
  // In global mode, npm would skip the project's settings.
  '--global=false',
  '--location=project',
  // Without it, npm refuses a project whose `devEngines` name another tool. It has no other effect on these commands.
  '--force',
  // npm's own pauses between retries add up to over a minute, which looks like a hang without a network.
  '--fetch-retry-mintimeout=250',
  '--fetch-retry-maxtimeout=2000',
];

// `npm run` passes these on. They only matter to an install, and some of npm's commands refuse them.
const UNWANTED_VARIABLE = /^npm_config_(?:workspaces?|allow[_-]scripts)$/i;

const MAX_REASON_LENGTH = 600;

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
export function runNpm(args: readonly string[]): Promise<NpmReply> {
  const [program, ...first] = npmCommand();
  return new Promise((resolve, reject) => {
    const stop = (): void => void child.kill();
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !UNWANTED_VARIABLE.test(name)),
    );
    const options = { env, maxBuffer: Number.POSITIVE_INFINITY };
    const child = execFile(program, [...first, ...FLAGS, ...args], options, (cause, stdout, stderr) => {
      process.off('exit', stop);
      // A failed run has an exit status or a signal. Only one that never started has a code such as `ENOENT`.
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
  const words = [error.summary, body.message, error.detail, errorsLogged(stderr)].find(
    (text) => typeof text === 'string' && text.trim(),
  );
  const reason = String(words ?? 'npm gave no reason')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/\.$/, '');
  // `npm audit` gives the registry's status in place of a code.
  const code = String(error.code ?? (body.statusCode ? `E${body.statusCode}` : ''));
  return { ok, stdout, stderr, json, code, reason: reason.slice(0, MAX_REASON_LENGTH) };
}

/** npm prints no JSON where it fails before it has read its settings. */
function errorsLogged(stderr: string): string {
  return stderr
    .split('\n')
    .filter(
      (line) => !/^npm (?:silly|verbose|info|http|timing|warn) |^\s+at |complete log of this run/i.test(line),
    )
    .map((line) => line.replace(/^npm (?:error|ERR!) ?/, ''))
    .join('\n');
}
