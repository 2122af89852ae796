import { join } from 'node:path';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { release, under } from '../helpers/files.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';

const needing = (spec, other) => {
  const [name] = spec.split('@');
  return npmPackage(spec, { dependencies: { [other]: '^1' } }, { [`dist/${name}.js`]: umd(name, [other]) });
};

describe('what add writes passes validate', () => {
  const circle = () =>
    project({
      files: {
        'assetry.config.json': { bundles: { app: { js: 'npm/a@1' } } },
        ...under('node_modules/a', needing('a@1.0.0', 'b')),
        ...under('node_modules/b', needing('b@1.0.0', 'c')),
        ...under('node_modules/c', needing('c@1.0.0', 'a')),
      },
    });
  const scriptsFor = ({ root }) =>
    Site.load(join(root, 'assetry.config.json'))
      .page()
      .add('app')
      .urls('js')
      .map((url) => url.split('/').at(-1));

  it('where classic scripts need each other in a circle', async () => {
    const site = circle();
    expect((await site.ok('add', './node_modules/a')).stderr).toMatch(/c@1\.0\.0: .* of a need each other/);
    await site.ok('validate', '--strict');
    expect(scriptsFor(site)).toEqual(['c.js', 'b.js', 'a.js']);
    for (const name of ['a', 'b', 'c'])
      expect((await site.json('add', `./node_modules/${name}`)).changed).toBe(false);
  });

  it('where a new release closes a circle of installed scripts', async () => {
    const site = project();
    await site.add(npmPackage('a@1.0.0'));
    await site.add(needing('b@1.0.0', 'a'));
    await site.add(needing('a@1.1.0', 'b'));
    await site.ok('validate', '--strict');
    expect(site.read('npm/a/etc/a-1.json.dist')).not.toHaveProperty('requires');
  });

  it('or else is undone, as where another descriptor has its URL', () =>
    project({
      files: {
        ...under('vendor', release({ srcurl: '/assets/npm/lib/1.0.0/dist/lib.js' })),
        ...under('lib', npmPackage('lib@1.0.0')),
      },
    }).refuses(['add', './lib'], /nothing was changed[\s\S]*also claimed.*acme/));
});
