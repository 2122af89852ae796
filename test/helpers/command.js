import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './files.js';

export const CLI = join(ROOT, 'dist/cli.js');

/** Runs a program to its end without blocking, so that a server in the test can answer it. */
export function run(program, args, { env, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, {
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...process.env, ...env },
      ...options,
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
}

/** Runs the built command as a process of its own: for signals, limits, preloads and runs side by side. */
export function assetryProcess(cwd, args, options = {}) {
  return run(process.execPath, [CLI, ...args], { cwd, ...options });
}

let isRunning = false;

/**
 * Runs a command in this process, which is many times cheaper, and gives what `assetryProcess` would.
 * The command has the working folder, the environment and the output to itself until it ends.
 */
export async function assetry(cwd, args, { env = {}, ...others } = {}) {
  if (isRunning || 'NODE_OPTIONS' in env || Object.keys(others).length > 0)
    throw new Error('Commands side by side, NODE_OPTIONS and the options of spawn() need assetryProcess().');
  const { exitCode } = process;
  const output = { stdout: '', stderr: '' };
  const restorers = [];
  isRunning = true;
  try {
    const cli = await import('../../src/cli/run.js');
    restorers.push(enter(cwd), setEnv(env), capture('stdout', output), capture('stderr', output));
    process.exitCode = 0;
    await cli.run(args);
    return { status: process.exitCode, ...output };
  } finally {
    for (const restore of restorers) restore();
    process.exitCode = exitCode;
    isRunning = false;
  }
}

function enter(folder) {
  const before = process.cwd();
  process.chdir(folder);
  return () => process.chdir(before);
}

/** An undefined value unsets its variable. */
function setEnv(env) {
  const before = Object.fromEntries(Object.keys(env).map((name) => [name, process.env[name]]));
  for (const [name, value] of Object.entries(env)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  return () => setEnv(before);
}

function capture(name, output) {
  const stream = process[name];
  const { write } = stream;
  stream.write = (text) => {
    output[name] += text;
    return true;
  };
  return () => {
    stream.write = write;
  };
}
