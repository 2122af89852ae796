import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CLI, run } from '../helpers/command.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { namesIn, publish, textIn, withCompressed } from '../helpers/published.js';

// KILL_RUNS=200 makes a long run of it.
const RUNS = Number(process.env.KILL_RUNS ?? 8);
const NAMES = Array.from({ length: 40 }, (_, index) => `${index}.css`);
const ALL = withCompressed(...NAMES).sort();

const textOf = (name, edition) => `/* ${name} ${edition} */\n`.repeat(50);
const edition = (number) =>
  Object.fromEntries(NAMES.map((name) => [`vendor/acme/theme/assets/${name}`, textOf(name, number)]));

async function published() {
  const root = folderWith(edition(0));
  await publish(root);
  return { root, folder: join(root, 'out/assets/acme/theme') };
}

describe('a publish that is cut short', () => {
  it('leaves every file whole when it is killed, and the next run finishes', {
    timeout: 120_000 + RUNS * 5000,
  }, async () => {
    const { root, folder } = await published();
    let killed = 0;
    // Counted in changes to the folder, so that the kills fall into the writing on any machine.
    const moments = fc.sample(fc.noBias(fc.integer({ min: 1, max: ALL.length * 4 })), {
      seed: 1,
      numRuns: RUNS,
    });
    for (const [index, moment] of moments.entries()) {
      writeFiles(root, edition(index + 1));
      const child = spawn(process.execPath, [CLI, 'publish', 'out', '--prune'], {
        cwd: root,
        stdio: 'ignore',
      });
      let changes = 0;
      const watcher = watch(folder, () => ++changes === moment && child.kill('SIGKILL'));
      const [status, signal] = await once(child, 'exit');
      watcher.close();
      if (signal) killed++;
      else expect(status).toBe(0);

      const present = namesIn(folder);
      for (const name of NAMES) {
        const text = textIn(folder, name);
        expect(text).toBe(textOf(name, /(\d+) \*\//.exec(text)[1]));
        for (const form of withCompressed(name).filter((other) => present.includes(other)))
          expect(textIn(folder, form), form).toBe(text);
      }
    }
    expect(killed).toBeGreaterThan(0);
    expect(await publish(root, '--prune')).toMatchObject({ status: 0, stderr: '' });
    expect(namesIn(folder)).toEqual(ALL);
    expect(textIn(folder, '0.css.br')).toBe(textOf('0.css', RUNS));
  });

  it.each([
    ['its record', 1],
    ['a file', 200],
  ])('changes nothing when %s cannot be written', async (_, blocks) => {
    const { root, folder } = await published();
    writeFiles(root, { ...edition(1), 'vendor/acme/theme/assets/large.bin': randomBytes(1024 * 1024) });
    // A limit on the size of files makes writes fail as a full disk does, for root too.
    const script = 'trap "" XFSZ; ulimit -f "$0"; exec "$@"';
    const result = await run('sh', ['-c', script, String(blocks), process.execPath, CLI, 'publish', 'out'], {
      cwd: root,
    });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: out.*cannot write.*again\.\n$/),
    });
    expect(namesIn(folder)).toEqual(ALL);
    expect(ALL.filter((name) => !textIn(folder, name).includes(' 0 */'))).toEqual([]);

    expect((await publish(root)).status).toBe(0);
    expect(textIn(folder, '0.css')).toBe(textOf('0.css', 1));
  });
});
