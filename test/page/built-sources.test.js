import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { projectWith } from '../helpers/building.js';
import { descriptor } from '../helpers/files.js';

async function builtSite(files, app, config) {
  const root = projectWith(files, app, config);
  await build(root);
  return Site.load(join(root, 'assetry.config.json'));
}

it('site.url() keeps the query and fragment of a built file', async () => {
  const site = await builtSite({ 'icons.svg': '<svg/>', 'c#.svg': '<svg />' }, null, {
    build: { files: '*.svg' },
  });
  const plain = site.url('./icons.svg');
  for (const suffix of ['#bell', '?a=1#b/../c', '?#iefix'])
    expect(site.url(`./icons.svg${suffix}`)).toBe(plain + suffix);
  expect(site.url('./c#.svg#bell')).toMatch(/^\/build\/c-\w{12}\.svg#bell$/);
  expect(() => site.url('./icon.svg#bell')).toThrow('Did you mean "./icons.svg"?');
});

describe('an @name entry of a bundle from code', () => {
  const bundle = {
    js: [{ src: '@app', 'data-key': 'k1', section: 'head' }],
    css: [{ src: '@app', media: 'print' }],
  };

  it('gives its attributes and its section to the tags, on that page only', async () => {
    const site = await builtSite(
      { 'a.js': 'log(1);', 'a.css': 'a{}' },
      { js: ['./a.js', '/b.js'], css: './a.css' },
    );
    site.define('keyed', bundle);
    for (const page of [site.page().add(bundle), site.page().add('keyed')]) {
      const head = page.render('head');
      expect(head.match(/<script [^>]*data-key="k1"/g)).toHaveLength(2);
      expect(head).toMatch(/<link [^>]*media="print"/);
    }
    expect(
      site
        .page()
        .add({ js: [{ src: '@app', 'data-key': 'k2' }] })
        .render('footer'),
    ).toContain('data-key="k2"');
    expect(site.page().add('app').add(bundle).render()).toContain('data-key="k1"');
    expect(site.page().add('app').render()).not.toMatch(/data-key|print/);
  });

  it("gives them to a library's tag", async () => {
    const site = await builtSite(
      { 'vendor/acme/lib/etc/lib-1.0.0.json': descriptor() },
      { js: 'acme/lib@1' },
    );
    expect(site.page().add({ js: bundle.js }).render('head')).toMatch(/lib\.js[^>]*data-key="k1"/);
  });
});
