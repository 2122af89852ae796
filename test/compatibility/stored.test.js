// Each site-format-N.json is a site as the commands stored it. It never changes; a new format gets a new sample.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { setupNunjucks } from 'assetry/templates';
import nunjucks from 'nunjucks';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith, integrityOf } from '../helpers/files.js';
import { elementsOf } from '../helpers/pages.js';

const sampleOf = (format) =>
  JSON.parse(readFileSync(join(import.meta.dirname, `site-format-${format}.json`), 'utf8'));
const sample = sampleOf(1);
const restore = () =>
  folderWith(
    Object.fromEntries(
      Object.entries(sample).map(([name, content]) => [
        name,
        content.base64 ? Buffer.from(content.base64, 'base64') : content,
      ]),
    ),
  );
const outputNamed = (start) =>
  Object.keys(sample)
    .find((name) => name.startsWith(`out/${start}-`) && !name.endsWith('.map'))
    .slice(4);

describe('a site of format 1', () => {
  it('is valid', async () => {
    expect(await assetry(restore(), ['validate', '--strict'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^4 descriptors/),
    });
  });

  it('gives its tags from the config, the descriptors, the override and the manifest, without a new build', () => {
    const root = restore();
    const site = Site.load(join(root, 'assetry.config.json'));
    expect(
      elementsOf(site.page().add('app').render()).map(({ src, integrity }) => [
        src.replace(/v=\w{12}$/, 'v=HASH'),
        integrity,
      ]),
    ).toEqual([
      ['https://cdn.example/lib@1.2.3/dist/lib.js', integrityOf('window.lib = 1;\n')],
      [`/static/build/${outputNamed('app')}`, integrityOf(sample[`out/${outputNamed('app')}`])],
      ['/old/c-1a.js', undefined],
      ['/d.js?v=4', undefined],
      ['/static/app/b.js?v=HASH', integrityOf(sample['public/b.js'])],
    ]);
    expect(site.url('./src/i.svg')).toBe(`/static/build/${outputNamed('i')}`);

    const views = new nunjucks.Environment();
    setupNunjucks(views, site);
    expect(views.renderString(sample['views/a.njk'])).toBe(`/static/build/${outputNamed('scripts')}\n`);
  });

  it('has descriptors, overrides and types that the commands still know for their own', async () => {
    const root = restore();
    for (const args of [['cdn', 'npm/lib', '--off'], ['remove', 'npm/lib', '--force'], ['types']])
      expect((await assetry(root, args)).status).toBe(0);
    expect(existsSync(join(root, 'vendor/npm/lib'))).toBe(false);
  });

  it('has a published folder that publish still knows for its own', async () => {
    const root = restore();
    rmSync(join(root, 'public/b.js'));
    const { stdout } = await assetry(root, ['publish', 'published', '--prune', '--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({
      written: [],
      removed: ['app/b.js', 'app/b.js.br', 'app/b.js.gz'],
    });
  });
});

describe('a site whose build manifest has format 2', () => {
  const stored = sampleOf(2);
  const urlOf = (pattern) =>
    Object.keys(stored)
      .find((name) => pattern.test(name))
      .replace('out/', '/build/');

  it('gives its stylesheets, preloads, import map and policy without a new build', async () => {
    const root = folderWith(stored);
    expect((await assetry(root, ['validate', '--strict'])).status).toBe(0);
    const page = Site.load(join(root, 'assetry.config.json')).page({ nonce: 'bm9uY2U=' }).add('app');
    const { head, footer } = page.toJSON();
    expect([...head, ...footer].flatMap(({ attributes: { src, href } }) => src ?? href ?? []).sort()).toEqual(
      [
        ...[/app-.*css/, /app-.*js/, /base-/, /chunk-/].map(urlOf),
        ...['index', 'part'].map((name) => `/assets/npm/lib/1.2.3/${name}.js`),
      ].sort(),
    );
    const { imports, integrity } = JSON.parse(head.find(({ text }) => text).text);
    expect(imports.lib).toBe('/assets/npm/lib/1.2.3/index.js');
    const chart = urlOf(/chart-.*js/);
    expect(integrity[chart]).toBe(integrityOf(stored[chart.replace('/build/', 'out/')]));
    expect(page.csp({ origin: 'https://a.example' }).split(/;? /)).toEqual(
      expect.arrayContaining([
        'https://fonts.example/a.css',
        'https://pay.example',
        'https://a.example/sw.js',
        `https://a.example${urlOf(/out.work-/)}`,
      ]),
    );
  });
});
