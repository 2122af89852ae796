import { join } from 'node:path';
import { Site, validate } from 'assetry';
import { describe, expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { release, thrownBy, under } from '../helpers/files.js';
import { elementsOf, siteWith } from '../helpers/pages.js';

const module = (name, fields = {}) =>
  release({ name, type: 'module', imports: { [name]: `acme/${name}/js/${name}-1.0.0.js` }, ...fields });
const vendor = {
  ...module('lib', { requires: { modules: ['acme/dep@1'] } }),
  ...module('dep'),
  ...release({ name: 'old' }),
};
const MAP = { lib: '/js/lib-1.0.0.js', dep: '/js/dep-1.0.0.js' };

describe("a bundle's imports", () => {
  const bundles = {
    kit: { imports: 'acme/lib@1' },
    needs: { requires: 'kit' },
    includes: { js: '@kit' },
    deep: { js: '@includes' },
  };

  it.each(['kit', 'needs', 'includes', 'deep', 'defined', { imports: ['acme/lib@1'] }, { js: '@deep' }])(
    'are mapped and not run, for %j',
    (bundle) => {
      const site = siteWith({ bundles }, { vendor }).define('defined', { imports: 'acme/lib@1' });
      const [map, ...others] = elementsOf(site.page().add(bundle).render());
      expect([JSON.parse(map.text).imports, others]).toEqual([MAP, []]);
    },
  );

  it('do not come with its stylesheets alone', () => {
    expect(siteWith({ bundles }, { vendor }).page().add({ css: '@kit' }).render()).toBe('');
  });

  it('stay when the only script beside them is deleted', () => {
    const page = siteWith({}, { vendor }).page().add({ js: '/a.js', imports: 'acme/lib@1' });
    page.delete('/a.js');
    expect(elementsOf(page.render()).map(({ type }) => type)).toEqual(['importmap']);
  });

  it('are in the import map of the whole site', () => {
    const [map] = elementsOf(siteWith({ importMap: 'site', bundles }, { vendor }).page().render());
    expect(JSON.parse(map.text).imports).toEqual(MAP);
  });

  it.each([
    ['acme/old@1', 'ERR_INVALID_SOURCE', /has no "imports"/],
    ['acme/lib@2', 'ERR_RESOURCE_NOT_FOUND', /acme\/lib/],
    ['lib', 'ERR_INVALID_CONFIG', /"lib" is not a reference/],
  ])('cannot be %s', (text, code, message) => {
    const root = projectWith(under('vendor', vendor), { imports: ['acme/dep@1', text] });
    const config = join(root, 'assetry.config.json');
    expect(thrownBy(() => Site.load(config).page().add('app'))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect(validate([], { config }).findings).toMatchObject([
      { severity: 'error', line: 6, message: expect.stringMatching(message) },
    ]);
  });

  it('are left to the import map by the build', async () => {
    const files = { ...under('vendor', vendor), 'a.js': "import { x } from 'lib'; console.log(x);" };
    const root = projectWith(files, { js: './a.js', requires: 'kit' }, { bundles });
    const { js, warnings } = await buildIn(root);
    expect([js[0].text, warnings]).toEqual([expect.stringMatching(/from ?"lib"/), []]);
    const tags = elementsOf(Site.load(join(root, 'assetry.config.json')).page().add('app').render());
    expect(JSON.parse(tags[0].text).imports).toEqual(MAP);
    expect(tags.filter(({ src }) => src)).toHaveLength(1);
  });
});
