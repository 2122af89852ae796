import { ResourceManager } from 'assetry';
import { expect, it } from 'vitest';
import { release, under } from '../helpers/files.js';
import { npmPackage, project, snapshot, umd } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';

const lib = (version) =>
  npmPackage(
    `lib@${version}`,
    { module: 'm.js' },
    {
      'dist/lib.js': umd(version),
      'dist/lib.min.js': umd(`${version} min`),
      'm.js': 'export {};',
      'data.json': '{}',
    },
  );
const srcOf = (site, variant) =>
  new ResourceManager(site.base).requireJavaScript('npm', 'lib', 'lib', 1, variant).getSrcAttribute();

it('adds the newest release of each installed major, with the choices made before', async () => {
  const registry = await startRegistry(
    ...['1.0.0', '1.2.0', '1.3.0-beta.1', '2.0.0', '2.1.0', '3.0.0'].map(lib),
  );
  const site = project({ files: under('vendor', release()), env: registry.standInEnv });
  await site.add(lib('1.0.0'), '--as', 'ours/kit', '--module', '--include', 'data.json');
  await site.add(lib('2.0.0'), '--as', 'ours/kit', '--file', 'dist/*.min.js');
  await site.ok('update');
  expect(site.files('ours/kit/assets').filter((path) => !/^\d.0.0/.test(path))).toEqual([
    '1.2.0/data.json',
    '1.2.0/dist/lib.js',
    '1.2.0/dist/lib.min.js',
    '1.2.0/m.js',
    '2.1.0/dist/lib.min.js',
  ]);
  await site.ok('validate', '--strict');
  const before = snapshot(site.base);
  await site.ok('update');
  expect(snapshot(site.base)).toEqual(before);
});

it("carries over the overrides that cdn wrote, and leaves a person's behind with a note", async () => {
  const site = project({ env: (await startRegistry(lib('1.1.0'))).standInEnv });
  await site.add(lib('1.0.0'));
  await site.ok('cdn', 'npm/lib', '--url', 'https://cdn.example/{version}/{path}');
  site.edit('npm/lib/etc/lib-1.0.0.json', { defer: true });
  const edited = site.read('npm/lib/etc/lib-1.0.0.json');
  const { stderr } = await site.ok('update', 'npm/lib');
  expect([srcOf(site, 'min'), srcOf(site)]).toEqual([
    'https://cdn.example/1.1.0/dist/lib.min.js',
    '/assets/npm/lib/1.1.0/dist/lib.js',
  ]);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/no longer uses the override .*lib-1.0.0.json\./),
  ]);
  expect(site.read('npm/lib/etc/lib-1.0.0.json')).toEqual(edited);
  await site.ok('validate', '--strict');
});

it('finishes a run that was killed before it had moved the aliases', async () => {
  const site = project({ env: (await startRegistry(lib('1.1.0'))).standInEnv });
  await site.add(lib('1.0.0'));
  const alias = site.read('npm/lib/etc/lib-1.json.dist');
  await site.add(lib('1.1.0'));
  site.write({ 'npm/lib/etc/lib-1.json.dist': alias });
  await site.ok('update');
  expect(srcOf(site)).toBe('/assets/npm/lib/1.1.0/dist/lib.js');
});

it('passes over a package that the registry lacks unless it is named, and changes nothing without an answer', async () => {
  const registry = await startRegistry(lib('1.1.0'));
  const site = project({ env: registry.standInEnv });
  await site.add(lib('1.0.0'));
  await site.add(npmPackage('private@1.0.0'));
  await site.refuses(['update', 'npm/private'], /private is not on the registry/);
  await site.refuses(['update', 'npm/lob'], /Did you mean "npm\/lib"/);
  registry.down = true;
  await site.refuses(['update'], /503 Service Unavailable.*Try again later/);
  registry.down = false;
  expect((await site.ok('update')).stderr).toContain('private is not on the registry');
  expect(srcOf(site)).toBe('/assets/npm/lib/1.1.0/dist/lib.js');
});
