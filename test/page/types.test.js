// `assetry types --pages`, with the run time as the judge of what must compile.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AssetryError, Site } from 'assetry';
import { expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { blocksOf } from '../helpers/doc-blocks.js';
import { folderWith, ROOT, writeFiles } from '../helpers/files.js';
import { CALLS, OPEN_CALLS, refusedLines, SITE } from '../helpers/typed-pages.js';

it('refuses just the calls that fail at run time', async () => {
  const root = folderWith({ ...SITE, 'node_modules/assetry': { link: ROOT } });
  const site = Site.load(join(root, 'assetry.config.json')).define('defined', { js: '/a.js' });
  const fails = (call) => {
    try {
      new Function('page', call)(site.page());
      return false;
    } catch (error) {
      if (!(error instanceof AssetryError)) throw error;
      return true;
    }
  };
  const failing = CALLS.filter(fails);
  expect(failing.length).toBeGreaterThan(40);
  expect(CALLS.length - failing.length).toBeGreaterThan(40);

  await assetry(root, ['types', '--pages']);
  expect(await refusedLines(root, { 'app.mts': [...CALLS, ...OPEN_CALLS] })).toEqual(failing);
});

it('takes a bundle that is declared as the docs show', async () => {
  const { code } = blocksOf('docs/types.md').find(({ language }) => language === 'ts');
  const root = folderWith({ ...SITE, 'node_modules/assetry': { link: ROOT }, 'bundles.d.ts': code });
  await assetry(root, ['types', '--pages']);
  const calls = ["page.add('checkout');", "page.add('chekout');"];
  expect(await refusedLines(root, { 'app.mts': calls })).toEqual([calls[1]]);
});

it('needs no package, and tells with --check of a new bundle', async () => {
  const root = folderWith({ 'assetry.config.json': { bundles: { ui: { js: '/a.js' } } } });
  expect((await assetry(root, ['types', '--pages'])).status).toBe(0);
  expect((await assetry(root, ['types', '--pages', '--check'])).status).toBe(0);
  writeFiles(root, { 'assetry.config.json': { bundles: { app: { js: '/a.js' } } } });
  expect(await assetry(root, ['types', '--pages', '--check'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Run "assetry types --pages"'),
  });
});

it('warns where a run without --pages takes the checks of pages away', async () => {
  const root = folderWith(SITE);
  await assetry(root, ['types', '--pages']);
  expect((await assetry(root, ['types'])).stderr).toContain('was written with --pages');
  expect(readFileSync(join(root, 'assetry-env.d.ts'), 'utf8')).not.toMatch(/pages|BundleNames/);
});
