import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { validate } from 'assetry';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { assetry, assetryProcess, CLI } from '../helpers/command.js';
import { folderWith, under, writeFiles } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, snapshot } from '../helpers/npm-packages.js';
import { npmEnv } from '../helpers/npm-registry.js';

// KILL_RUNS=200 makes a long run of it.
const RUNS = Number(process.env.KILL_RUNS ?? 1);
const FAULT = pathToFileURL(join(import.meta.dirname, '../helpers/nth-write-fault.js')).href;
const CDN = ['cdn', 'npm/lib', '--provider', 'unpkg'];
const PUBLISH = ['publish', 'out', '--prune'];
const REMOVE = ['remove', 'npm/lib@1.1'];

/** Each command, with those that run before it. */
const COMMANDS = [
  [REMOVE, []],
  [['remove', 'npm/lib'], []],
  [CDN, []],
  [['cdn', 'npm/lib', '--off'], [CDN]],
  [PUBLISH, [['build'], PUBLISH, REMOVE, ['build', '--debug']]],
  [['build', '--prune'], [['build', '--debug']]],
  [['types'], []],
];

const withFault = (root, args, fault) =>
  assetryProcess(root, args, { env: { NODE_OPTIONS: `--import=${FAULT}`, WRITE_FAULT: fault } });
const stateOf = (root) =>
  Object.fromEntries(Object.entries(snapshot(root)).filter(([path]) => !path.startsWith('.assetry-cache')));

function copyOf(folder) {
  const copy = folderWith();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

async function siteAfter(commands = []) {
  const site = project({
    files: {
      ...under('old', npmPackage('lib@1.0.0')),
      ...under('new', npmPackage('lib@1.1.0')),
      'assetry.config.json': { bundles: { app: { css: ['./a.css', './b.css'] } } },
      'a.css': 'a{}',
      'b.css': 'b{}',
    },
  });
  for (const args of [['add', './old', './new'], ...commands]) await site.ok(...args);
  return site;
}

/** What a command leaves when nothing goes wrong, and how often it renames. */
async function undisturbed(root, args) {
  const copy = copyOf(root);
  let renames = 0;
  const stop = failWith('renameSync', 'none', (from) => {
    if (!from.includes('.assetry-cache')) renames++;
  });
  const { stdout } = await assetry(copy, args);
  stop();
  return { state: stateOf(copy), stdout, renames };
}

describe.each(COMMANDS)('%j', (args, earlier) => {
  it('is finished by a second run after a kill', { timeout: 120_000 + RUNS * 5000 }, async () => {
    const { root } = await siteAfter(earlier);
    const { state, stdout } = await undisturbed(root, args);
    const writes = Number((await withFault(copyOf(root), args, 'count')).stderr);
    const seeded = fc.sample(fc.noBias(fc.integer({ min: 1, max: writes })), { seed: 3, numRuns: RUNS });
    for (const moment of new Set([...seeded, writes - 1])) {
      const copy = copyOf(root);
      expect((await withFault(copy, args, `kill ${moment}`)).status).toBe(null);
      const { findings } = validate(join(copy, 'vendor'));
      const errors = findings.filter(
        ({ severity, code }) => severity === 'error' && code !== 'no-descriptors',
      );
      expect(errors, `write ${moment}`).toEqual([]);
      const second = await assetry(copy, args);
      expect(second, `write ${moment}`).toMatchObject({ status: 0, ...(args[0] === 'remove' && { stdout }) });
      expect(stateOf(copy), `write ${moment}`).toEqual(state);
    }
  });

  it('changes nothing when its last rename fails', async () => {
    const { root } = await siteAfter(earlier);
    const before = stateOf(root);
    let { renames } = await undisturbed(root, args);
    failWith('renameSync', 'EIO', (from) => !from.includes('.assetry-cache') && --renames === 0);
    expect(await assetry(root, args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('cannot write (EIO'),
    });
    expect(stateOf(root)).toEqual(before);
  });

  it('works where each folder is a volume of its own, without hard links', async () => {
    const { root } = await siteAfter(earlier);
    const { state } = await undisturbed(root, args);
    failWith('renameSync', 'EXDEV', (from, to) => dirname(from) !== dirname(to));
    failWith('linkSync', 'EPERM', () => true);
    expect((await assetry(root, args)).status).toBe(0);
    expect(stateOf(root)).toEqual(state);
  });
});

describe('a killed remove', () => {
  async function killed() {
    const site = await siteAfter();
    const whole = copyOf(site.base);
    const writes = Number((await withFault(copyOf(site.root), REMOVE, 'count')).stderr);
    await withFault(site.root, REMOVE, `kill ${writes}`);
    return { site, whole, left: join('npm/lib/assets/1.1.0', site.files('npm/lib/assets/1.1.0')[0]) };
  }

  it('spares a file that was edited since', async () => {
    const { site, left } = await killed();
    site.write({ [left]: 'mine' });
    await site.ok(...REMOVE);
    expect(readFileSync(join(site.base, left), 'utf8')).toBe('mine');
  });

  it('is not finished once its descriptors have been restored', async () => {
    const { site, whole } = await killed();
    const kept = 'npm/lib/assets/1.1.0';
    cpSync(join(whole, kept), join(site.base, kept), { recursive: true, force: false });
    rmSync(join(site.base, 'npm/lib/etc'), { recursive: true });
    cpSync(join(whole, 'npm/lib/etc'), join(site.base, 'npm/lib/etc'), { recursive: true });
    await site.ok('cdn', 'npm/lib', '--off');
    expect(snapshot(site.base)).toEqual(snapshot(whole));
  });
});

it.each([
  [
    ['add', './new'],
    ['', 'vendor/', 'vendor/npm/lib/etc/', 'vendor/npm/lib/assets/1.1.0/dist/'],
  ],
  [['build'], ['public/build/']],
  [
    ['publish', 'out'],
    ['out/', 'out/assets/npm/lib/1.1.0/dist/'],
  ],
  [['types'], ['']],
])('%j clears the temporary files that version 0.1.0 left', async (args, folders) => {
  const { root, ok } = await siteAfter([['build'], args]);
  const before = snapshot(root);
  for (const folder of folders)
    writeFiles(root, {
      [`${folder}.assetry-${2 ** 30}-a.tmp`]: '',
      [`${folder}.assetry-${2 ** 30}-b.tmp/c`]: '',
    });
  await ok(...args);
  expect(snapshot(root)).toEqual(before);
});

it('clears the downloads of a killed add, and not those of one that is running', async () => {
  const temporary = folderWith();
  const downloads = () => readdirSync(temporary).filter((name) => name.startsWith('assetry-'));
  const site = project({ files: under('lib', npmPackage('lib@1.0.0')), env: { TMPDIR: temporary } });
  let isAsked = false;
  const origin = await listen(() => {
    isAsked = true;
  });
  const env = { ...process.env, ...npmEnv(origin), TMPDIR: temporary };
  // In a process group of its own, so that its npm is killed with it.
  const child = spawn(process.execPath, [CLI, 'add', 'other'], { cwd: folderWith(), env, detached: true });
  const ended = once(child, 'exit');
  try {
    await vi.waitUntil(() => isAsked, { timeout: 60_000 });
    await site.ok('add', './lib');
    expect(downloads()).toHaveLength(1);
  } finally {
    process.kill(-child.pid, 'SIGKILL');
  }
  await ended;
  await site.ok('add', './lib');
  expect(downloads()).toEqual([]);
});
