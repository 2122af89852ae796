import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { validate } from 'assetry';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { assetry, assetryProcess, CLI } from '../helpers/command.js';
import { folderWith, makeFolder, removeFolder, under } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { listen } from '../helpers/http.js';
import { npmPackage, snapshot, umd } from '../helpers/npm-packages.js';
import { npmEnv } from '../helpers/npm-registry.js';

const FAULT = pathToFileURL(join(import.meta.dirname, '../helpers/nth-write-fault.js')).href;
const ADD = ['add', './node_modules/lib'];
let start;
let finished;
let steps;

const copyOfStart = () => {
  const root = folderWith();
  cpSync(start, root, { recursive: true });
  return root;
};
const addWith = (root, fault) =>
  assetryProcess(root, ADD, { env: { NODE_OPTIONS: `--import=${FAULT}`, WRITE_FAULT: fault } });

async function addFailingAt(root, step) {
  let count = 0;
  const stops = ['mkdirSync', 'writeFileSync', 'copyFileSync', 'renameSync'].map((name) =>
    failWith(name, 'ENOSPC', () => ++count === step),
  );
  const result = await assetry(root, ADD);
  for (const stop of stops) stop();
  return result;
}

/** The last writes put things in place and matter most; the seed spreads the others. */
const someSteps = (seed) => [
  ...new Set([...fc.sample(fc.integer({ min: 1, max: steps }), { seed, numRuns: 9 }), steps - 1, steps]),
];

// A second release of a product, which moves aliases and brings a new dependency.
beforeAll(async () => {
  const lib = npmPackage(
    'lib@1.0.1',
    { dependencies: { host: '^1' } },
    { 'dist/lib.js': umd('lib', ['host']), 'dist/lib.min.js': umd('min', ['host']) },
  );
  start = makeFolder({
    ...under('old', npmPackage('lib@1.0.0')),
    ...under('node_modules/lib', lib),
    ...under('node_modules/host', npmPackage('host@1.0.0')),
  });
  await assetry(start, ['add', './old']);
  const root = makeFolder();
  cpSync(start, root, { recursive: true });
  steps = Number((await addWith(root, 'count')).stderr);
  finished = snapshot(root);
  return () => [start, root].forEach(removeFolder);
});

it('leaves the base as it was when a write fails, and a second run succeeds', async () => {
  for (const step of someSteps(1)) {
    const root = copyOfStart();
    const { status, stderr } = await addFailingAt(root, step);
    expect(stderr, `step ${step}`).toMatch(/^error: vendor.*cannot write \(ENOSPC/);
    expect(status).toBe(1);
    expect(snapshot(root), `step ${step}`).toEqual(snapshot(start));
    await assetry(root, ADD);
    expect(snapshot(root)).toEqual(finished);
  }
});

it('leaves the base usable when it is killed, and a second run finishes the job', async () => {
  for (const step of someSteps(2)) {
    const root = copyOfStart();
    expect((await addWith(root, `kill ${step}`)).status).toBe(null);
    expect(
      validate(join(root, 'vendor')).findings.filter(({ severity }) => severity === 'error'),
      `step ${step}`,
    ).toEqual([]);
    await assetry(root, ADD);
    expect(snapshot(root), `step ${step}`).toEqual(finished);
  }
});

it('leaves nothing behind when it is interrupted during a download', async () => {
  const [root, temporary] = [folderWith(), folderWith()];
  let isAsked = false;
  const env = {
    ...process.env,
    ...npmEnv(
      await listen(() => {
        isAsked = true;
      }),
    ),
    TMPDIR: temporary,
  };
  const child = spawn(process.execPath, [CLI, 'add', 'lib'], { cwd: root, env });
  while (!isAsked) await sleep(20);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(
    [...readdirSync(root), ...readdirSync(temporary)].filter((name) => !name.startsWith('node-compile')),
  ).toEqual([]);
});
