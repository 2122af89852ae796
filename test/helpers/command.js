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

/** Runs the built command in a folder. */
export function assetry(cwd, args, options = {}) {
  return run(process.execPath, [CLI, ...args], { cwd, ...options });
}
