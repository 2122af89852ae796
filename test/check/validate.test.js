import { basename, join } from 'node:path';
import { validate } from 'assetry';
import { describe, expect, it } from 'vitest';
import { descriptor, folderWith, integrityOf, release, under } from '../helpers/files.js';

const DIST = 'acme/lib/etc/lib-1.0.0.json.dist';
const FILE = 'acme/lib/js/lib-1.0.0.js';
const good = release();
const dist = good[DIST];
const newer = release({ version: '1.1.0' });
const etc = (name, fields) => ({ [`acme/lib/etc/${name}`]: descriptor({ ...dist, ...fields }) });
const edited = (edit) => ({ ...good, [DIST]: edit(JSON.stringify(dist, null, 2)) });
const codesOf = (report) => report.findings.map(({ severity, code }) => `${severity} ${code}`);
const other = integrityOf('other');

describe('findings', () => {
  it.each([
    ['error syntax', edited((text) => text.slice(0, -1))],
    ['error missing-field', release({ license: null })],
    ['error invalid-checksum', release({ checksum: 'sha265:00' })],
    ['error mistyped-checksum', release({ checksum: null, integrity: other })],
    ['error duplicate-field', edited((text) => text.replace('{', '{"mime": "text/css",'))],
    ['error duplicate-field', edited((text) => text.replace('"name": "MIT"', '"name": "a", "name": "MIT"'))],
    ['error file-missing', { [DIST]: dist }],
    ['error file-missing', release({ files: { 'acme/lib/a.woff2': other } })],
    ['error file-missing', release({ type: 'module', imports: { lib: 'acme/lib/gone.js' } })],
    ['error checksum-mismatch', { ...good, [FILE]: 'changed' }],
    [
      'error checksum-mismatch',
      { ...release({ files: { 'acme/lib/a.woff2': other } }), 'acme/lib/a.woff2': '' },
    ],
    [
      'error outside-product',
      { ...release({ files: { 'acme/lib/a': other } }), b: 'other', 'acme/lib/a': { link: '../../b' } },
    ],
    ['error requires-not-found', release({ requires: { js: ['acme/gone@1'] } })],
    ['error requires-cycle', release({ requires: { js: ['acme/lib@1'] } })],
    ['error kind-mismatch', { ...good, ...etc('lib-1.0.0.json', { mime: 'text/css' }) }],
    ['error version-mismatch', { ...good, ...etc('lib-2.json.dist') }],
    ['error name-mismatch', { ...good, ...etc('lib.json') }],
    ['error folder-case', { ...good, 'Acme/x/etc/lib-1.json': descriptor({ checksum: other }) }],
    ['warning no-checksum', release({ checksum: null })],
    ['warning weak-checksum', release({ checksum: integrityOf(good[FILE], 'sha1') })],
    ['warning stale-alias', { ...good, ...newer, ...etc('lib-1.json.dist') }],
    ['warning alias-differs', { ...good, ...etc('lib-1.json.dist', { defer: true }) }],
    [
      'warning override-behind',
      {
        ...good,
        ...newer,
        'acme/lib/etc/lib-1.json.dist': newer['acme/lib/etc/lib-1.1.0.json.dist'],
        ...etc('lib-1.json'),
      },
    ],
    ['warning override-checksum', { ...good, ...etc('lib-1.0.0.json', { filepath: null, checksum: other }) }],
    [
      'warning override-checksum',
      { ...good, ...etc('lib-1.json', { filepath: null, checksum: integrityOf('', 'sha256') }) },
    ],
    ...['lib@1/a.js', 'lib@latest/a.js', '@a/b@^1.0.0/a.js', 'lib@1.0'].map((path) => [
      'warning floating-version',
      release({ srcurl: `https://cdn.example/${path}` }),
    ]),
    ['warning plain-http', release({ srcurl: 'http://cdn.example/a.js' })],
    ['warning unsafe-referrer-policy', release({ kind: 'css', referrerpolicy: 'unsafe-url' })],
    ['warning nomodule-on-module', release({ type: 'module', nomodule: true })],
    ['warning unreadable-lastmod', release({ lastmod: 'soon' })],
    ['warning ambiguous-lastmod', release({ lastmod: '01/02/2018' })],
    ['warning comment', edited((text) => `// a\n${text}`)],
    ['warning trailing-comma', edited((text) => text.replace(/\n}$/, ',}'))],
    ['warning field-case', edited((text) => text.replace('srcurl', 'srcUrl'))],
    ['warning unknown-field', release({ hompage: 'x' })],
  ])('%s (%#)', (code, files) => {
    expect(codesOf(validate([folderWith(files)]))).toEqual([code]);
  });

  it.each([
    ['absent aliases', { ...good, ...newer }],
    [
      'a CDN descriptor without a file',
      {
        ...good,
        ...etc('lib-1.0.0.json', { filepath: null, srcurl: 'https://cdn.example/@a/b@1.0.0/a@2x.js' }),
      },
    ],
    [
      'the same bytes under another algorithm',
      { ...good, ...etc('lib-1.0.0.json', { checksum: integrityOf(good[FILE], 'sha256') }) },
    ],
    [
      'a requirement that has only a min variant',
      { ...release({ name: 'a', variant: 'min' }), ...release({ requires: { js: ['acme/a@1'] } }) },
    ],
    ['modules that import each other', release({ type: 'module', requires: { modules: ['acme/lib@1'] } })],
    [
      "someone else's etc folder",
      { ...good, 'other/tool/etc/settings.json': '{', 'other/tool/etc/api-1.json': { a: 1 } },
    ],
  ])('has none for %s', (_, files) => {
    expect(validate([folderWith(files)]).findings).toEqual([]);
  });

  it('has an unsafe URL as an error', () => {
    expect(
      codesOf(validate([folderWith(release({ srcurl: '//cdn.example/a.js', checksum: null }))])),
    ).toContain('error unsafe-url');
  });

  it('has both descriptors that claim one URL, unless one overrides the other', () => {
    expect(
      codesOf(validate([folderWith({ ...good, ...release({ name: 'b', srcurl: `${dist.srcurl}?v=2` }) })])),
    ).toEqual(['error url-conflict', 'error url-conflict']);
    const patched = {
      ...good,
      'acme/lib/p.js': 'other',
      ...etc('lib-1.0.0.json', { filepath: 'acme/lib/p.js', checksum: other }),
    };
    expect(codesOf(validate([folderWith(patched)]))).toEqual(['warning override-checksum']);
  });

  it('has all of one file in one run, each at its line', () => {
    const text =
      '{\r\n  "name": "lib", "version": "1.0.0",\r\n  "mime": "text/javascript", "async": 1,\r\n  "srcUrl": "/a.js",\r\n  "filepath": "acme/lib/gone.js",\r\n  "checksum": "md4:0"\r\n}';
    const { findings } = validate([folderWith({ [DIST]: text })]);
    expect(findings.map(({ line, column, code }) => `${line}:${column} ${code}`)).toEqual([
      '1:1 missing-field',
      '3:30 invalid-field',
      '4:3 field-case',
      '5:3 file-missing',
      '6:3 invalid-checksum',
    ]);
  });

  it('says when only line ends differ', () => {
    const { findings } = validate([folderWith({ ...good, [FILE]: good[FILE].replace('\n', '\r\n') })]);
    expect(findings[0].message).toContain('Only its line ends differ');
  });
});

describe('paths', () => {
  const files = {
    ...release({ requires: { js: ['acme/b@1'] }, lastmod: 'x' }),
    ...newer,
    ...release({ name: 'b' }),
  };

  it.each([
    ['.', 3],
    ['acme/lib', 2],
    ['acme/lib/etc', 2],
    [DIST, 1],
  ])('%s chooses what is reported', (path, count) => {
    const report = validate([join(folderWith(files), path)]);
    expect([report.files, ...codesOf(report)]).toEqual([count, 'warning unreadable-lastmod']);
    expect(basename(report.findings[0].file)).toBe(basename(DIST));
  });

  it('counts a file once, however many paths lead to it', () => {
    const base = folderWith(good);
    expect(validate([base, join(base, DIST)]).files).toBe(1);
  });

  it('looks files up in the other bases', () => {
    const root = folderWith({ ...under('vendor', good), ...under('overrides', etc('lib-1.json')) });
    expect(validate([join(root, 'overrides')], { base: join(root, 'vendor') })).toEqual({
      files: 1,
      findings: [],
    });
    expect(codesOf(validate([join(root, 'overrides')]))).toEqual(['error file-missing']);
  });

  it("takes a package's own repository by the name in its package.json", () => {
    const root = folderWith({
      'package.json': { name: '@acme/lib' },
      'etc/lib-1.0.0.json.dist': dist,
      'js/lib-1.0.0.js': good[FILE],
    });
    expect(validate([root])).toEqual({ files: 1, findings: [] });
  });

  it('is never clean for a mistyped path or an empty folder', () => {
    const base = folderWith(good);
    expect(codesOf(validate([base, join(base, 'gone')]))).toEqual(['error path-not-found']);
    expect(codesOf(validate([folderWith()]))).toEqual(['error no-descriptors']);
  });
});
