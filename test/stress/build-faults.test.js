import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lastBuild, projectWith, snapshotOf } from '../helpers/building.js';
import { assetry, assetryProcess, CLI, run } from '../helpers/command.js';
import { integrityOf, writeFiles } from '../helpers/files.js';

const APP = { js: './js/*.js', css: './a.css', filters: '?minify' };
const FILES = { 'js/a.js': 'log("one");', 'a.css': 'a { background: url(i.png) }', 'i.png': 'I' };

/** Every file that the manifest lists is there, with the bytes that it says. */
function expectUsable(root) {
  const { manifest, outDir } = lastBuild(root);
  const found = Object.keys(manifest.files).map((file) => [
    file,
    integrityOf(readFileSync(join(outDir, file))),
  ]);
  expect(Object.fromEntries(found)).toEqual(manifest.files);
}

describe('the last good build stays usable', () => {
  const images = (version) =>
    Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`img/${n}.png`, `${version} ${n}`]));
  const project = () =>
    projectWith({ ...FILES, ...images('first') }, { ...APP, filters: [] }, { build: { files: 'img/*' } });

  it('when builds are killed while they write, and the next one succeeds', async () => {
    const root = project();
    await assetry(root, ['build']);
    const listing = () => readdirSync(join(root, 'public/build'));
    const moments = [
      1,
      301,
      ...fc.sample(fc.noBias(fc.integer({ min: 2, max: 300 })), {
        seed: 8,
        numRuns: Number(process.env.KILL_RUNS ?? 4),
      }),
    ];
    for (const [round, files] of moments.entries()) {
      writeFiles(root, images(round));
      const before = new Set(listing());
      const child = spawn(process.execPath, [CLI, 'build', '--prune'], { cwd: root, stdio: 'ignore' });
      const ended = once(child, 'close');
      const added = new Set();
      const watcher = watch(join(root, 'public/build'), (_, name) => {
        if (!before.has(name) && existsSync(join(root, 'public/build', name))) added.add(name);
        else added.delete(name);
        if (added.size >= files) child.kill('SIGKILL');
      });
      await ended;
      watcher.close();
      expectUsable(root);
    }
    expect((await assetry(root, ['build', '--prune'])).status).toBe(0);
    expect(listing().sort()).toEqual(
      [...Object.keys(lastBuild(root).manifest.files), 'manifest.json'].sort(),
    );
  });

  it('when several run at once, each pruning', async () => {
    const root = project();
    for (const round of [1, 2]) {
      writeFiles(root, images(round));
      const results = await Promise.all(
        [[], ['--debug'], []].map((mode) => assetryProcess(root, ['build', '--prune', ...mode])),
      );
      expect(results.map(({ status }) => status)).toEqual([0, 0, 0]);
      expectUsable(root);
    }
  });

  it('when a file cannot be written in full', async () => {
    const root = projectWith(FILES, APP);
    await assetry(root, ['build']);
    const before = snapshotOf(join(root, 'public/build'));
    writeFiles(root, { 'i.png': 'I'.repeat(1e6) });
    // The shell sets a limit on the size of files, past which a write fails as on a full disk.
    const limited = await run(
      'sh',
      ['-c', 'trap "" XFSZ; ulimit -f 100; exec "$0" "$1" build --prune', process.execPath, CLI],
      { cwd: root },
    );
    expect(limited).toMatchObject({ status: 1, stderr: expect.stringMatching(/i-\w+\.png: cannot write/) });
    expect(snapshotOf(join(root, 'public/build'))).toEqual(before);
    expect((await assetry(root, ['build'])).status).toBe(0);
    expectUsable(root);
  });

  it('when the manifest cannot be replaced', async () => {
    const root = projectWith(FILES, APP);
    mkdirSync(join(root, 'public/build/manifest.json/x'), { recursive: true });
    expect((await assetry(root, ['build'])).stderr).toMatch(/manifest\.json: cannot write/);
    rmSync(join(root, 'public/build/manifest.json'), { recursive: true });
    expect((await assetry(root, ['build'])).status).toBe(0);
    expectUsable(root);
  });
});
