import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { builtFiles, builtName } from '../helpers/delivery.js';
import { folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { namesIn, publish, textIn, withCompressed } from '../helpers/published.js';

const LIB = 'js/lib-1.0.0.js';
const MAIN = 'assets/acme/theme/main.css';

function project(files = {}, vendor = {}) {
  const root = folderWith({
    ...under('vendor', { ...release({ content: 'lib' }), 'acme/theme/assets/main.css': 'one', ...vendor }),
    ...files,
  });
  return { root, out: join(root, 'out') };
}

describe('assetry publish', () => {
  it('writes every public URL without the prefix, compressed too where that helps, and nothing else', async () => {
    const config = {
      prefix: 'https://cdn.example/static',
      expose: 'acme/picker/img/**',
      namespaces: { APP: { url: '/app', dir: 'app' } },
      bundles: { picker: { css: 'vendor://acme/picker/a.css' } },
    };
    const { root, out } = project(
      { 'assetry.config.json': config, 'app/café 1.png': '', 'app/.env': '', ...builtFiles('built') },
      {
        ...release({
          name: 'icons',
          kind: 'css',
          files: { 'acme/icons/fonts/a.woff2': integrityOf('font') },
        }),
        'acme/icons/fonts/a.woff2': 'font',
        ...under('acme/picker', {
          'a.css': 'a{background:url(b.gif)}',
          'b.gif': '',
          'c.gif': '',
          'img/d.gif': '',
        }),
        ...under('acme/theme/assets', {
          '.env': '',
          'out.txt': { link: '../../picker/c.gif' },
          loop: { link: '.' },
        }),
      },
    );
    expect(await publish(root)).toEqual({
      status: 0,
      stdout: 'Published 19 files to out: 19 written, 0 unchanged.\n',
      stderr: '',
    });
    const texts = withCompressed(
      LIB,
      MAIN,
      'css/icons-1.0.0.css',
      `build/${builtName('built')}`,
      'vendor/acme/picker/a.css',
    );
    const others = [
      'app/café 1.png',
      'fonts/a.woff2',
      'vendor/acme/picker/b.gif',
      'vendor/acme/picker/img/d.gif',
    ];
    expect(namesIn(out)).toEqual([...texts, ...others].sort());
    expect(withCompressed(LIB).map((name) => textIn(out, name))).toEqual(['lib', 'lib', 'lib']);
  });

  it('rewrites only what has changed', async () => {
    const { root, out } = project();
    await publish(root);
    const { ino, mtimeMs } = statSync(join(out, LIB));
    writeFiles(root, { 'vendor/acme/theme/assets/main.css': 'two' });
    expect(JSON.parse((await publish(root, '--format', 'json')).stdout)).toEqual({
      written: withCompressed(MAIN),
      unchanged: withCompressed(LIB),
      removed: [],
    });
    expect(statSync(join(out, LIB))).toMatchObject({ ino, mtimeMs });
    expect(withCompressed(MAIN).map((name) => textIn(out, name))).toEqual(['two', 'two', 'two']);
  });

  it('leaves no compressed form of older bytes', async () => {
    const { root, out } = project();
    await publish(root);
    writeFiles(root, { 'vendor/acme/theme/assets/main.css': '' });
    await publish(root);
    expect(namesIn(out)).toEqual([MAIN, ...withCompressed(LIB)]);
  });

  it.each([
    ['a changed file', release({ name: 'z', checksum: integrityOf('other') }), /z-1.0.0.js: does not match/],
    [
      'a missing companion',
      release({ name: 'z', files: { 'acme/z/a.png': integrityOf('') } }),
      /a.png: this file is missing/,
    ],
    ['an invalid descriptor', { 'acme/z/etc/z-1.json.dist': '{' }, /z-1.json.dist:1:2/],
    ['a URL with two owners', release({ name: 'z', srcurl: `/${LIB}` }), /also claimed/],
    [
      'a URL that leaves the folder',
      release({ name: 'z', srcurl: '/..%2fz.js' }),
      /cannot be the path of a file/,
    ],
    ['a URL with a backslash', release({ name: 'z', srcurl: '/..%5cz.js' }), /cannot be the path of a file/],
    ['the URL of a folder', release({ name: 'z', srcurl: '/z/' }), /cannot be the path of a file/],
    ['a URL below a file', release({ name: 'z', srcurl: `/${LIB}/z.js` }), /needs a folder/],
  ])('writes nothing where there is %s', async (_, vendor, message) => {
    const { root, out } = project({}, vendor);
    expect(await publish(root)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(out)).toBe(false);
  });

  it('asks for the build that a bundle needs', async () => {
    const { root } = project({ 'assetry.config.json': { bundles: { app: { js: './app.ts' } } } });
    expect(await publish(root)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('assetry build'),
    });
  });

  it('does not publish its own output when that lies in a published folder', async () => {
    const config = { namespaces: { APP: { url: '/app', dir: 'out/app' }, ALL: { url: '/all', dir: 'out' } } };
    const { root, out } = project({ 'assetry.config.json': config, 'out/app/a.js': 'one' });
    await publish(root);
    const first = namesIn(out);
    writeFiles(out, { 'app/a.js': 'two' });
    expect((await publish(root, '--prune')).status).toBe(0);
    expect(namesIn(out)).toEqual(first);
    expect(withCompressed('app/a.js').map((name) => textIn(out, name))).toEqual(['two', 'two', 'two']);
  });

  it.each([[[]], [['']]])('takes %j as wrong usage', async (args) => {
    expect((await assetry(project().root, ['publish', ...args])).status).toBe(2);
  });
});

describe('earlier files', () => {
  it('stay until --prune, which removes only what publish wrote and nobody changed', async () => {
    const { root, out } = project({ 'out/robots.txt': 'mine', 'out/js/mine.js': 'mine' });
    await publish(root);
    rmSync(join(root, 'vendor/acme'), { recursive: true });
    writeFiles(root, under('vendor', release({ version: '2.0.0' })));
    await publish(root);
    expect(textIn(out, MAIN)).toBe('one');

    writeFiles(out, { [LIB]: 'edited' });
    expect(await publish(root, '--prune')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('so it stays'),
    });
    expect(namesIn(out)).toEqual([LIB, ...withCompressed('js/lib-2.0.0.js'), 'js/mine.js', 'robots.txt']);
    expect(existsSync(join(out, 'assets'))).toBe(false);
  });

  it.each([
    ['a file', { [`out/${LIB}`]: 'mine' }, `out/${LIB}`],
    ['a folder', { [`out/${LIB}/a.txt`]: 'mine' }, `out/${LIB}/a.txt`],
    ['a link', { 'mine/a.txt': 'mine', 'out/js': { link: '../mine' } }, 'out/js/a.txt'],
  ])("are replaced only with --force where they are a person's: %s", async (_, files, name) => {
    const { root, out } = project({ 'mine/a.txt': 'mine', ...files });
    expect(await publish(root)).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
    expect(textIn(root, name)).toBe('mine');
    expect((await publish(root, '--force')).status).toBe(0);
    expect(namesIn(out)).toEqual(withCompressed(MAIN, LIB));
    expect(namesIn(join(root, 'mine'))).toEqual(['a.txt']);
  });

  it.each([
    ['is cut short', '{"format": 1, "fil'],
    ['is from a newer assetry', { format: 2, files: {} }],
    ['names a file outside', { format: 1, files: { '../mine.txt': [integrityOf('mine')] } }],
  ])('are left alone where the record %s', async (_, record) => {
    const { root } = project({ 'out/.assetry-published.json': record, 'mine.txt': 'mine' });
    expect(await publish(root, '--prune')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect((await publish(root, '--prune', '--force')).status).toBe(0);
    expect(textIn(root, 'mine.txt')).toBe('mine');
  });

  it('are known from a record of format 1', async () => {
    const record = { format: 1, files: { 'old.txt': [integrityOf('old')], 'old-link': ['link ../vendor'] } };
    const { root, out } = project({
      'out/.assetry-published.json': record,
      'out/old.txt': 'old',
      'out/old-link': { link: '../vendor' },
    });
    await publish(root, '--prune');
    expect(namesIn(out)).toEqual(withCompressed(MAIN, LIB));
  });
});
