import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { CLI } from './command.js';

/** Runs `assetry serve` on a free port until the test ends. Gives its origin, and `stderr()` so far. */
export async function startServe(cwd, args = []) {
  const child = spawn(process.execPath, [CLI, 'serve', '--port', '0', ...args], { cwd });
  onTestFinished(() => child.kill());
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), once(child, 'close')]);
  const origin = /http:\/\/[^/]+/.exec(line)?.[0];
  if (!origin) throw new Error(`assetry serve printed no address.\n${stderr}`);
  return { origin, stderr: () => stderr };
}
