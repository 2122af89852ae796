import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { folderWith, integrityOf } from '../helpers/files.js';
import { npmPackage, project, snapshot, tarball, umd } from '../helpers/npm-packages.js';

const versionAt = (site, wanted) =>
  new ResourceManager(site.base).requireJavaScript('npm', 'lib', 'lib', wanted, 'min').descriptor.version;

describe('what add writes', () => {
  it('copies the files unchanged, describes them, and prints the call', async () => {
    const files = npmPackage(
      'lib@1.2.3',
      { homepage: 'https://lib.example' },
      { 'dist/lib.min.js': 'window.a=1;\r\n', LICENSE: 'Text' },
    );
    const site = project({ files: { 'lib.tgz': tarball(files) } });
    const { stdout } = await site.ok('add', 'lib.tgz');
    expect(stdout).toContain("\n  rm.getJavaScript('npm', 'lib', 'lib', 1, 'min')\n");
    expect(site.files('npm/lib')).toEqual([
      '.gitattributes',
      '.gitignore',
      'assets/1.2.3/LICENSE',
      'assets/1.2.3/dist/lib.min.js',
      'etc/lib-1-min.json.dist',
      'etc/lib-1.2-min.json.dist',
      'etc/lib-1.2.3-min.json.dist',
    ]);
    expect(site.read('npm/lib/etc/lib-1.2.3-min.json.dist')).toEqual({
      name: 'lib',
      homepage: 'https://lib.example',
      version: '1.2.3',
      license: [{ name: 'MIT', url: 'https://spdx.org/licenses/MIT.html' }],
      mime: 'text/javascript',
      checksum: integrityOf('window.a=1;\r\n'),
      filepath: 'npm/lib/assets/1.2.3/dist/lib.min.js',
      minified: true,
      srcurl: '/assets/npm/lib/1.2.3/dist/lib.min.js',
      files: { 'npm/lib/assets/1.2.3/LICENSE': integrityOf('Text') },
      npm: { name: 'lib', path: 'dist/lib.min.js' },
      'x-assetry': { main: true, seal: expect.any(String) },
    });
    expect(readFileSync(join(site.base, 'npm/lib/.gitattributes'), 'utf8')).toContain('* -text\n');
    await site.ok('validate', '--strict');
  });

  it('changes nothing on a second run, and restores a file that has gone', async () => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0'));
    const before = snapshot(site.base);
    expect((await site.add(npmPackage('lib@1.0.0'))).stderr).toContain('nothing was changed');
    rmSync(join(site.base, 'npm/lib/assets/1.0.0/dist/lib.js'));
    await site.add(npmPackage('lib@1.0.0'));
    expect(snapshot(site.base)).toEqual(before);
  });

  it('puts versions side by side, moves aliases only forward, and gives a prerelease none', async () => {
    const site = project();
    for (const version of ['1.9.0', '1.10.0', '1.9.1', '1.11.0-beta.1'])
      await site.add(npmPackage(`lib@${version}`));
    expect([1, '1.9', '1.9.0', '1.11.0-beta.1'].map((wanted) => versionAt(site, wanted))).toEqual([
      '1.10.0',
      '1.9.1',
      '1.9.0',
      '1.11.0-beta.1',
    ]);
    expect(site.files()).not.toContain('npm/lib/etc/lib-1.11-min.json.dist');
    await site.ok('validate', '--strict');
  });

  it('keeps both kinds apart when a later release gains a stylesheet', async () => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0', {}, { 'dist/lib.js': umd('a') }));
    await site.add(npmPackage('lib@1.1.0', {}, { 'dist/lib.js': umd('b'), 'dist/lib.css': 'a{}' }));
    const rm = new ResourceManager(site.base);
    expect(rm.requireJavaScript('npm', 'lib', 'lib', 1).descriptor.version).toBe('1.1.0');
    expect(rm.requireCSS('npm', 'lib', 'lib', 1).descriptor.version).toBe('1.1.0');
    await site.ok('validate', '--strict');
  });

  it('names the product after the scope, or as told, and keeps two packages out of one product', async () => {
    const site = project();
    await site.add(npmPackage('@acme/Tabs@1.0.0'));
    await site.add(npmPackage('lib@1.0.0'), '--as', 'Ours/kit');
    expect(Object.keys(await site.picks())).toEqual([
      'js acme/tabs@1.0.0',
      'js acme/tabs@1.0.0:min',
      'js ours/kit@1.0.0',
      'js ours/kit@1.0.0:min',
    ]);
    await site.refuses(
      ['add', folderWith(npmPackage('other@2.0.0')), '--as', 'ours/kit'],
      /holds the package lib/,
    );
    await site.refuses(['add', 'lib', '--as', '../x'], /not a product/, 2);
    await site.refuses(['add', 'a', 'b', '--as', 'x/y'], /one package/, 2);
  });

  it("creates the config's first base, and leaves the others alone", async () => {
    const site = project({
      files: { 'assetry.config.json': { base: ['third party/é', 'more'] }, 'more/.keep': '' },
    });
    await site.add(npmPackage('lib@1.0.0'));
    expect(existsSync(join(site.root, 'third party/é/npm/lib/etc/lib-1.json.dist'))).toBe(true);
    expect(Object.keys(snapshot(join(site.root, 'more')))).toEqual(['.keep']);
  });

  it.each([
    ['(MIT OR Apache-2.0)', ['MIT', 'Apache-2.0'], false],
    [{ type: 'ISC' }, ['ISC'], false],
    ['GPL-2.0-only WITH Classpath-exception-2.0', ['GPL-2.0-only'], false],
    ['(MIT OR Own-Terms)', ['MIT', 'Own-Terms'], true],
    ['SEE LICENSE IN terms.txt', ['SEE LICENSE IN terms.txt'], true],
    [undefined, ['UNKNOWN'], true],
  ])('reads the licence %j', async (license, names, warns) => {
    const site = project();
    const { stderr } = await site.add(npmPackage('lib@1.0.0', { license }));
    expect(site.read('npm/lib/etc/lib-1.json.dist').license.map(({ name }) => name)).toEqual(names);
    expect(stderr.includes('unknown licence')).toBe(warns);
  });

  it("prints a package's text without its control characters", async () => {
    const { stdout, stderr } = await project().add(npmPackage('lib@1.0.0', { license: 'X\u001b[2J\nY' }));
    expect(stdout + stderr).not.toContain('\u001b');
    expect(stdout.split('\n')[0]).toBe('npm/lib 1.0.0 (X [2J Y)');
  });
});

describe('what a person wrote', () => {
  it.each([
    ['a descriptor', (site) => site.edit('npm/lib/etc/lib-1.0.0.json.dist', { defer: true })],
    ['an alias', (site) => site.edit('npm/lib/etc/lib-1.json.dist', { defer: true })],
    ['a broken descriptor', (site) => site.write({ 'npm/lib/etc/lib-1.0.0.json.dist': '{' })],
    ['a script', (site) => site.write({ 'npm/lib/assets/1.0.0/dist/lib.js': 'patched' })],
  ])('is overwritten only with --force: %s', async (_, edit) => {
    const site = project();
    const folder = folderWith(npmPackage('lib@1.0.0'));
    await site.ok('add', folder);
    const clean = snapshot(site.base);
    edit(site);
    await site.refuses(['add', folder], /npm\/lib\/.* --force/);
    await site.ok('add', folder, '--force');
    expect(snapshot(site.base)).toEqual(clean);
  });

  it('does not take another formatting for an edit', async () => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0'));
    const reversed = Object.fromEntries(
      Object.entries(site.read('npm/lib/etc/lib-1-min.json.dist')).reverse(),
    );
    site.write({
      'npm/lib/etc/lib-1-min.json.dist': `\uFEFF${JSON.stringify(reversed, null, '\t').replaceAll('\n', '\r\n')}`,
    });
    await site.add(npmPackage('lib@1.1.0'));
    expect(versionAt(site, 1)).toBe('1.1.0');
  });

  it('prints a call that gets an older release, where the major gets a newer one', async () => {
    const site = project();
    await site.add(npmPackage('lib@1.5.0'));
    expect((await site.add(npmPackage('lib@1.2.0'))).stdout).toContain("'lib', '1.2'");
  });

  it('gets its files into git under a rule that ignores dist', async () => {
    const site = project({ files: { '.gitignore': 'dist\n*.dist\n' } });
    await site.add(npmPackage('lib@1.0.0'));
    const cwd = join(site.base, '..');
    await run('git', ['init', '--quiet'], { cwd });
    expect(
      await run('git', ['ls-files', '--others', '--ignored', '--exclude-standard', 'vendor'], { cwd }),
    ).toMatchObject({ status: 0, stdout: '' });
  });

  it.each(['* linguist-vendored\n', '*.png binary\n', '# * -text\n'])(
    'keeps the .gitattributes %j, and says what it lacks',
    async (text) => {
      const site = project({ files: { 'vendor/npm/lib/.gitattributes': text } });
      expect((await site.add(npmPackage('lib@1.0.0'))).stderr).toContain('* -text');
      expect(readFileSync(join(site.base, 'npm/lib/.gitattributes'), 'utf8')).toBe(text);
    },
  );

  it.each([
    [
      '1.0.0',
      /npm\/lib@1:min now gets the local 1.1.0 and no longer uses the override .*lib-1.0.0-min.json\./,
      '1.1.0',
    ],
    ['1', /npm\/lib@1:min stays pinned to 1.0.0 by the override .*lib-1-min.json/, '1.0.0'],
  ])('says what a new release means for an override of %s', async (label, note, version) => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0'));
    const override = {
      ...site.read('npm/lib/etc/lib-1-min.json.dist'),
      srcurl: 'https://cdn.example/lib.js',
    };
    site.write({ [`npm/lib/etc/lib-${label}-min.json`]: override });
    expect((await site.add(npmPackage('lib@1.1.0'), '--force')).stderr).toMatch(note);
    expect(site.read(`npm/lib/etc/lib-${label}-min.json`)).toEqual(override);
    expect(versionAt(site, 1)).toBe(version);
  });
});
