import { expect, it } from 'vitest';
import { release, under } from '../helpers/files.js';
import { npmPackage, project, snapshot, umd } from '../helpers/npm-packages.js';

const plugin = (range) =>
  npmPackage(
    'plugin@1.0.0',
    { peerDependencies: { lib: range } },
    { 'dist/plugin.js': umd('plugin', ['lib']) },
  );

async function projectWith(versions, files = {}) {
  const site = project({ files });
  for (const version of versions) await site.add(npmPackage(`lib@${version}`));
  return site;
}

it('undoes add, and repoints the aliases', async () => {
  const site = await projectWith(['1.0.0']);
  const before = snapshot(site.base);
  await site.add(npmPackage('lib@1.1.0'));
  expect((await site.ok('remove', 'npm/lib@1.1')).stdout).toBe('Removed npm/lib@1.1.0.\n');
  expect(snapshot(site.base)).toEqual(before);
  await site.ok('remove', 'npm/lib');
  expect(snapshot(site.base)).toEqual({});
});

it('refuses while a package requires the release, and no other is in its range', async () => {
  const site = await projectWith(['1.0.0', '1.1.0', '1.2.0']);
  await site.add(plugin('^1.1.0'));
  await site.ok('remove', 'npm/lib@1.2.0');
  await site.refuses(['remove', 'npm/lib@1.1.0'], /required by npm\/plugin@1.0.0.*--force/);
  expect((await site.ok('remove', 'npm/plugin')).stdout).toContain('No package requires npm/lib@1.1.0 now');
  await site.add(plugin('^1.1.0'));
  await site.ok('remove', 'npm/lib', 'npm/plugin');
  expect(site.files()).toEqual([]);
});

it.each(['js', 'imports'])("refuses while a bundle's %s names the release, unless forced", async (field) => {
  const site = await projectWith(['1.0.0'], {
    'assetry.config.json': { bundles: { app: { [field]: 'npm/lib@1:min' } } },
  });
  await site.refuses(['remove', 'npm/lib'], /required by the bundle app/);
  expect((await site.ok('remove', 'npm/lib', '--force')).stderr).toContain('still requires');
  expect(site.files()).toEqual([]);
});

it("refuses while an override names the release, and when forced keeps a person's with its file", async () => {
  const site = await projectWith(['1.0.0']);
  await site.ok('cdn', 'npm/lib', '--provider', 'unpkg');
  site.edit('npm/lib/etc/lib-1.0.0.json', { defer: true });
  await site.refuses(['remove', 'npm/lib'], /named by the override/);
  await site.ok('remove', 'npm/lib', '--force');
  expect(site.files('npm/lib')).toEqual([
    '.gitattributes',
    '.gitignore',
    'assets/1.0.0/dist/lib.js',
    'etc/lib-1.0.0.json',
  ]);
});

it('deletes nothing that a person wrote', async () => {
  const site = await projectWith(['1.0.0'], under('vendor', release()));
  await site.refuses(['remove', 'acme/lib'], /did not write/);
  site.write({ 'npm/lib/assets/1.0.0/notes.txt': 'mine', 'npm/lib/assets/1.0.0/dist/lib.js': 'patched' });
  await site.refuses(['remove', 'npm/lib'], /dist\/lib.js has content that this command did not write/);
  await site.ok('remove', 'npm/lib', '--force');
  expect(site.files('npm')).toEqual(['lib/assets/1.0.0/notes.txt']);
});

it('says what is installed when nothing matches', async () => {
  const site = await projectWith(['1.0.0']);
  await site.refuses(['remove', 'npm/lib@2'], /Installed: 1.0.0/);
  await site.refuses(['remove', 'lib'], /VENDOR\/PRODUCT/, 2);
});
