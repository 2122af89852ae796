// Each limit holds in a process whose memory and time are capped.
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { assetryProcess } from '../helpers/command.js';
import { descriptor, folderWith, integrityOf, release, under } from '../helpers/files.js';

const DESCRIPTOR = 'vendor/acme/lib/etc/lib-1.0.0.json';
const CONFIG = 'assetry.config.json';
const withManifest = { [CONFIG]: { manifests: [{ type: 'rev', file: 'rev.json' }] } };

function capped(files, args, { heap = 64, huge } = {}) {
  const root = folderWith({ ...under('vendor', release()), ...files });
  if (huge) truncateSync(join(root, huge), 3 * 2 ** 30);
  return assetryProcess(root, args, {
    env: { NODE_OPTIONS: `--max-old-space-size=${heap}` },
    timeout: 90_000,
  });
}

it.each([
  [DESCRIPTOR, {}, '1 MiB'],
  [CONFIG, {}, '32 MiB'],
  ['rev.json', withManifest, '32 MiB'],
])('refuses a %s of 3 GiB', async (huge, files, limit) => {
  const { status, stdout } = await capped({ ...files, [huge]: '' }, ['validate'], { huge });
  expect([status, stdout]).toEqual([1, expect.stringContaining(`limit of ${limit}`)]);
});

it.each([
  [DESCRIPTOR, {}, 500_000],
  [CONFIG, {}, 15_000_000],
  ['rev.json', withManifest, 15_000_000],
])('refuses a %s that is nested without end', async (file, files, levels) => {
  const { status, stdout } = await capped(
    { ...files, [file]: '['.repeat(levels) + ']'.repeat(levels) },
    ['validate'],
    { heap: 128 },
  );
  expect([status, stdout]).toEqual([1, expect.stringContaining('limit of 32 levels')]);
});

it('refuses a range of 100,000 characters', async () => {
  const { status, stderr } = await capped({}, ['tag', `acme/lib@${'>=1 '.repeat(25_000)}`]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('limit of 256 characters')]);
});

it('reports each of the 60,000 mistakes in a descriptor just below the limit', async () => {
  const unknown = Object.fromEntries(Array.from({ length: 60_000 }, (_, index) => [`f${index}`, 1]));
  const text = JSON.stringify(descriptor({ ...unknown, checksum: integrityOf('/* lib-1.0.0 */\n') }));
  const { status, stdout } = await capped({ [DESCRIPTOR]: text }, ['validate'], { heap: 192 });
  expect([status, stdout.slice(-30)]).toEqual([0, expect.stringContaining('60000 warnings')]);
});

it('checks a config of 50,000 bundles', async () => {
  const bundles = Array.from({ length: 50_000 }, (_, index) => [
    `b${index}`,
    { js: [`/${index}.js`, 'acme/lib@1'], requires: `b${index + 1}` },
  ]);
  const { stdout } = await capped(
    { [CONFIG]: { bundles: { ...Object.fromEntries(bundles), b50000: {} } } },
    ['validate'],
    { heap: 512 },
  );
  expect(stdout).toContain('0 errors');
});
