import { chmodSync, existsSync, lstatSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith, ROOT, writeFiles } from '../helpers/files.js';
import { addedTo, git, init, initIn, snapshot } from './projects.js';

const SCRIPTS = { build: 'assetry build', check: 'assetry validate --strict --site' };

async function expectGreen(folder, ...commands) {
  for (const command of commands) {
    const { status, stdout, stderr } = await assetry(folder, command.split(' '));
    expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
  }
}

describe('the config', () => {
  it('has the schema and the safe settings', async () => {
    const { folder, read, warnings } = await init({ 'node_modules/assetry': { link: ROOT } });
    const { $schema, build, namespaces } = JSON.parse(read('assetry.config.json'));
    expect(existsSync(join(folder, $schema))).toBe(true);
    expect(build).toEqual({ outDir: 'assetry-build', url: '/build', sourceMaps: 'private' });
    expect(namespaces).toEqual({ APP: { url: '/app', dir: 'public', fingerprint: true } });
    expect(warnings).toEqual([]);
  });

  it.each([
    ['nothing else', {}],
    ['a rule against hidden files', { '.gitignore': '.*\n!.gitignore\n' }],
    ['a generated public folder', { '.gitignore': 'public\n', 'public/index.html': '' }],
    ['a public folder whose files are all ignored', { '.gitignore': '*.css\n', 'public/css/a.css': '' }],
    ['files under the names of the folders', { public: '', static: '', 'assetry-build': '' }],
  ])('works in a fresh clone of a project with %s', async (_, files) => {
    const { folder } = await init({ 'package.json': {}, ...files });
    git(folder, 'init', '--template=');
    git(folder, 'add', '.');
    const clone = folderWith();
    git(folder, 'checkout-index', '--all', `--prefix=${clone}/`);
    await expectGreen(clone, 'validate --strict --site', 'build', 'validate --strict --site');
    expect(Site.load(join(clone, 'assetry.config.json')).page().render()).toBe('');
  });

  it('takes a static folder that is there, and leaves an output folder that is taken', async () => {
    const { folder, read } = await init({ 'static/a.js': '', 'assetry-build/notes.txt': '' });
    expect(Site.load(join(folder, 'assetry.config.json')).url('{APP}/a.js')).toMatch(/^\/app\/a-\w{12}\.js$/);
    expect(JSON.parse(read('assetry.config.json')).build.outDir).toBe('assetry-build-2');
    expect(existsSync(join(folder, 'static/.gitkeep'))).toBe(false);
  });

  it('finds the schema at the top of a workspace', async () => {
    const top = folderWith({ 'node_modules/assetry': { link: ROOT }, 'apps/web/package.json': {} });
    const { read } = await initIn(join(top, 'apps/web'));
    expect(JSON.parse(read('assetry.config.json')).$schema).toBe(
      '../../node_modules/assetry/schemas/config.schema.json',
    );
  });

  it('stays as it is, with a warning for each setting that is unsafe', async () => {
    const config = '// Mine\n{ "namespaces": { "A": { "url": "/a", "dir": "gone" } } }';
    const { read, warnings } = await init({ 'assetry.config.json': config });
    expect(read('assetry.config.json')).toBe(config);
    expect(read('.gitignore')).toContain('\n/public/build/\n');
    expect(warnings).toEqual(
      [/"sourceMaps"/, /"outDir"/, /\.gitkeep/].map((text) => expect.stringMatching(text)),
    );
  });

  it('goes where --config says, with the bases of --base', async () => {
    const args = ['--config', 'my site/assets.json', '--base', 'libs'];
    const { folder, read, code } = await init({ 'package.json': {}, 'views/a.pug': '' }, args);
    expect(JSON.parse(read('my site/assets.json')).base).toBe('../libs');
    expect(JSON.parse(read('package.json')).scripts.build).toBe(
      'assetry build --config "my site/assets.json"',
    );
    expect(code).toContain("Site.load('my site/assets.json')");
    expect(code).toContain("templates: ['../views/**']");
    expect(Site.load(join(folder, 'my site/assets.json')).page().render()).toBe('');
    expect((await initIn(folder, args)).files).toEqual([]);
  });
});

describe('package.json', () => {
  const lines = ['{', '\t"name": "é",', '\t"scripts": {', '\t\t"test": "x"', '\t}', '}'];
  const added = [',', '\t\t"build": "assetry build",', `\t\t"check": "${SCRIPTS.check}"`];

  it.each([
    ['CRLF and no last newline', '', '\r\n', ''],
    ['a byte-order mark', '\uFEFF', '\n', '\n'],
  ])('keeps its tabs, %s', async (_, start, lineEnd, end) => {
    const text = start + lines.join(lineEnd) + end;
    const { read } = await init({ 'package.json': text });
    expect(read('package.json')).toBe(text.replace('"x"', `"x"${added.join(lineEnd)}`));
  });

  it('is made if it is missing, with the type that held there before', async () => {
    expect(JSON.parse((await init()).read('package.json'))).toEqual({ private: true, scripts: SCRIPTS });
    const { read } = await initIn(
      join(folderWith({ 'package.json': { type: 'module' }, 'site/a.js': '' }), 'site'),
    );
    expect(JSON.parse(read('package.json')).type).toBe('module');
  });

  it.each([
    [
      { build: 'tsc', check: 'biome ci' },
      { 'build:assets': SCRIPTS.build, 'check:assets': SCRIPTS.check },
    ],
    [
      { build: '', 'build:assets': 'gulp' },
      { 'build:assetry': SCRIPTS.build, check: SCRIPTS.check },
    ],
    [{ build: 'tsc && npx assetry build --prune', ci: 'assetry validate --site --strict' }, {}],
    [
      { dev: 'assetry build --watch', lint: 'assetry validate', other: 'assetry build --config b.json' },
      SCRIPTS,
    ],
    [{ deploy: 'assetry publish build' }, SCRIPTS],
    [{ build: 'a', 'build:assets': 'b', 'build:assetry': 'c' }, { check: SCRIPTS.check }],
  ])('with the scripts %j gains %j', async (scripts, gained) => {
    const { folder, read } = await init({ 'package.json': { scripts } });
    expect(JSON.parse(read('package.json')).scripts).toEqual({ ...scripts, ...gained });
    expect((await initIn(folder)).files).toEqual([]);
  });

  it('keeps its permissions, and a link to it', async () => {
    const folder = folderWith({ 'real.json': {}, 'package.json': { link: 'real.json' } });
    chmodSync(join(folder, 'real.json'), 0o640);
    const { read } = await initIn(folder);
    expect(JSON.parse(read('real.json')).scripts).toEqual(SCRIPTS);
    expect(lstatSync(join(folder, 'package.json')).isSymbolicLink()).toBe(true);
    expect(statSync(join(folder, 'real.json')).mode & 0o777).toBe(0o640);
  });
});

describe('.gitignore', () => {
  it('is appended to with its own line ends, whatever its bytes', async () => {
    const old = Buffer.from('# caf\xe9\r\nnode_modules', 'latin1');
    const { folder } = await init({ '.gitignore': old });
    expect(readFileSync(join(folder, '.gitignore'), 'latin1')).toBe(
      `${old.toString('latin1')}\r\n\r\n# assetry\r\n.assetry-cache/\r\n.assetry-maps/\r\n.assetry-lock-*/\r\n/assetry-build/\r\n`,
    );
  });

  it('counts the rules further up in the repository', async () => {
    const top = folderWith({
      '.git/HEAD': '',
      '.gitignore': 'node_modules\n.assetry-*\n',
      'web/package.json': {},
    });
    expect(addedTo(await initIn(join(top, 'web')))).toEqual(['/assetry-build/']);
  });

  it.each([
    ['is committed on purpose', 'out', { '.gitignore': '!/out/\n' }],
    ['is the public folder', 'public', {}],
    ['is the project', '.', {}],
    ['has files of people', 'www', { 'www/robots.txt': '' }],
    ['has files of people in a subfolder', 'www', { 'www/img/logo.png': '' }],
  ])('leaves out an output folder that %s', async (_, outDir, files) => {
    const result = await init({ 'assetry.config.json': { build: { outDir } }, ...files });
    expect(addedTo(result).filter((line) => line.startsWith('/'))).toEqual([]);
  });

  it('gets an output folder whose subfolders hold only built files', async () => {
    const files = { 'www/manifest.json': {}, 'www/css/all-0123456789ab.css': '' };
    const result = await init({ 'assetry.config.json': { build: { outDir: 'www' } }, ...files });
    expect(addedTo(result)).toContain('/www/');
  });

  it('gives a warning where it hides the base, or git cannot read it', async () => {
    expect((await init({ '.gitignore': '/vendor/\n' })).warnings).toEqual([
      expect.stringContaining('git ignores vendor'),
    ]);
    const { warnings, files } = await init({ '.gitignore': Buffer.from('\uFEFFdist\r\n', 'utf16le') });
    expect(warnings).toEqual([expect.stringContaining('Save it as UTF-8')]);
    expect(addedTo({ files })).toEqual([]);
  });
});

it('changes nothing the second time, also after a build', async () => {
  const { folder } = await init({ 'package.json': { scripts: { build: 'tsc' } } });
  await expectGreen(folder, 'build');
  const before = snapshot(folder);
  const { status, stdout, stderr } = await assetry(folder, ['init']);
  expect([status, stderr]).toEqual([0, 'The project is set up, so nothing was changed.\n']);
  expect(stdout).toMatch(/ run build:assets$/m);
  expect(snapshot(folder)).toEqual(before);
});

it.each([
  ['package.json', '{\n  "name": }', /^error: package\.json:2:/],
  ['package.json', '[]', /^error: package\.json:1:1: expected an object/],
  ['package.json', '{ "scripts": null }', /^error: package\.json:1:\d+: "scripts" must be an object/],
  ['package.json/a', '', /^error: package\.json:1:1: cannot be read/],
  ['assetry.config.json', '{ "bundles": 1 }', /^error: assetry\.config\.json:1:/],
  ['assetry.config.json/a', '', /^error: assetry\.config\.json:1:1: cannot be read/],
  ['.gitignore/a', '', /^error: \.gitignore is a folder/],
])('writes nothing where %s is %j', async (name, text, message) => {
  const folder = writeFiles(folderWith(), { [name]: text });
  const before = snapshot(folder);
  const { status, stderr } = await assetry(folder, ['init']);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(snapshot(folder)).toEqual(before);
});
