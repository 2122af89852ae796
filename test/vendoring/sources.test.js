import { existsSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { folderWith, under } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, tarball, tarEntry, umd } from '../helpers/npm-packages.js';
import { npmEnv, startRegistry, withStandIn } from '../helpers/npm-registry.js';

const LIB = npmPackage('lib@1.0.0');

describe('the registry', () => {
  it('answers versions, ranges and tags', async () => {
    const registry = await startRegistry(
      ...['1.0.0', '1.1.0', '2.0.0'].map((version) => npmPackage(`@acme/lib@${version}`)),
    );
    const site = project({ env: registry.standInEnv });
    const { releases } = await site.json('add', '@acme/lib@1.0.0', '@acme/lib@>=1 <2', '@acme/lib@latest');
    expect(releases.map(({ version }) => version)).toEqual(['1.0.0', '1.1.0', '2.0.0']);
    await site.ok('validate', '--strict');
  });

  it.each([
    ['an unknown package', 'nothing', {}, /nothing is not on the registry/],
    ['an unknown version', 'lib@9', {}, /lib@9 matches no published version/],
    ['a missing token', 'lib', { token: 'secret' }, /Check the token/],
    ['a registry that is down', 'lib', { down: true }, /503.*Try again later/],
  ])('gives a clear error for %s', async (_, spec, state, message) => {
    const registry = Object.assign(await startRegistry(LIB), state);
    await project({ env: registry.standInEnv }).refuses(
      ['add', folderWith(npmPackage('fine@1.0.0')), spec],
      message,
    );
  });

  it('gives a clear error without a connection, or without npm', async () => {
    const origin = await listen((request) => request.socket.destroy());
    await project({ env: withStandIn(npmEnv(origin)) }).refuses(['add', 'lib'], /Check the network/);
    await project({ env: { PATH: folderWith() } }).refuses(['add', 'lib'], /npm cannot be run/);
  });
});

describe("a package's scripts", () => {
  it('never run, wherever it comes from', async () => {
    const trace = join(folderWith(), 'ran');
    const names = ['preinstall', 'install', 'postinstall', 'prepare', 'prepack', 'postpack'];
    const files = npmPackage('lib@1.0.0', {
      scripts: Object.fromEntries(names.map((name) => [name, `echo > "${trace}"`])),
    });
    const registry = await startRegistry(files);
    const site = project({
      files: { 'lib.tgz': tarball(files), ...under('lib', files) },
      env: registry.standInEnv,
    });
    await site.ok('add', 'lib', './lib', 'file:lib.tgz');
    expect(existsSync(trace)).toBe(false);
  });

  it.each([
    'someone/lib',
    'github:someone/lib',
    'git+file:///lib.git',
    'lib@git+ssh://git@127.0.0.1/lib.git',
    'lib@someone/lib',
  ])('would run for %s, so it is refused', (spec) =>
    project({ env: { PATH: folderWith() } }).refuses(['add', spec], /git repository, build it yourself/),
  );
});

describe('a tarball', () => {
  const LITTLE_MEMORY = { NODE_OPTIONS: '--max-old-space-size=256' };
  const refuses = (bytes, message, env) =>
    project({ files: { 'x.tgz': bytes }, env }).refuses(['add', './x.tgz'], message);

  it.each([
    ['package/../../x.js', {}],
    ['/x.js', {}],
    ['package\\..\\..\\x.js', {}],
    ['C:/x.js', {}],
    ['package/link', { type: 'SymbolicLink', linkpath: '../../x' }],
    ['package/link', { type: 'Link', linkpath: '/x' }],
  ])('is refused for the entry %s %j', (path, header) =>
    refuses(tarball(LIB, [tarEntry(path, '', header)]), /leads outside/),
  );

  it.each([
    ['text', Buffer.from('not an archive'.repeat(100)), /cannot be read as a tarball/],
    ['nothing', Buffer.alloc(0), /cannot be read as a tarball/],
    ['half of one', tarball(LIB).subarray(0, 200), /cannot be read as a tarball/],
    [
      'a file that ends early',
      gzipSync(tarEntry('package/a.js', 'x', { size: 5000 })),
      /cannot be read as a tarball/,
    ],
    ['no package.json', tarball({ 'a.js': '' }), /has no package.json/],
    ['a broken package.json', tarball({ 'package.json': '{' }), /package.json that cannot be read/],
    [
      'a name that is a path',
      tarball({ 'package.json': '{"name":"../x","version":"1.0.0"}' }),
      /npm does not allow/,
    ],
    ['a version that is a path', tarball({ 'package.json': '{"name":"x","version":"../1"}' }), /no version/],
  ])('is refused when it holds %s', (_, bytes, message) => refuses(bytes, message));

  it('is refused past 1 GiB, before that is unpacked', () =>
    refuses(
      tarball(LIB, [tarEntry('package/big.bin', '', { size: 2 ** 30 })]),
      /limit of 1 GiB/,
      LITTLE_MEMORY,
    ));

  it('is refused past 100,000 files, and taken at them', async () => {
    const entry = tarEntry('package/data/x');
    await refuses(tarball(LIB, Array(99_998).fill(entry)), /limit of 100,000 files/, LITTLE_MEMORY);
    await project({ files: { 'x.tgz': tarball(LIB, Array(99_997).fill(entry)) } }).ok('add', 'x.tgz');
  });

  it('may have any top folder, links inside it, and no compression', async () => {
    const entries = Object.entries(LIB).map(([path, content]) => tarEntry(`./lib-1/${path}`, content));
    const link = tarEntry('lib-1/dist/alias.js', '', { type: 'SymbolicLink', linkpath: 'lib.js' });
    const site = project({ files: { 'x.tar': Buffer.concat([...entries, link, Buffer.alloc(1024)]) } });
    await site.ok('add', 'x.tar');
    expect(Object.values(await site.picks())).toEqual(['dist/lib.js', 'dist/lib.min.js']);
  });

  it('gives the same for a file that is too large for memory', async () => {
    const long = umd('lib').replace('return {}', `${' '.repeat(40 * 2 ** 20)} return {}`);
    const site = project({ files: { 'x.tgz': tarball({ ...LIB, 'dist/lib.js': long }) } });
    await site.ok('add', 'x.tgz');
    expect(Object.values(await site.picks())).toEqual(['dist/lib.js', 'dist/lib.min.js']);
    await site.ok('validate', '--strict');
  });
});

describe('a folder', () => {
  it('may be a link, but gives nothing that a link leads to outside it', async () => {
    const outside = { link: join(folderWith({ 'secret.js': umd('secret') }), 'secret.js') };
    const folder = folderWith({ ...LIB, 'dist/secret.js': outside, 'dist/same.js': { link: 'lib.js' } });
    const site = project({ files: { 'node_modules/lib': { link: folder } } });
    await site.ok('add', './node_modules/lib');
    expect(site.files('npm/lib/assets/1.0.0/dist')).toEqual(['lib.js', 'lib.min.js', 'same.js']);
  });

  it('is refused past 1 GiB, when it is missing, and when it is no package', async () => {
    const folder = folderWith({ ...LIB, 'big.bin': '' });
    truncateSync(join(folder, 'big.bin'), 2 ** 30);
    await project().refuses(['add', folder], /limit of 1 GiB/);
    await project().refuses(['add', './missing'], /neither a tarball nor a folder/);
    await project().refuses(['add', '.'], /has no package.json/);
  });
});
