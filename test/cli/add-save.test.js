import { chmodSync, lstatSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { withField } from '../../src/support/json-insert.js';
import { under } from '../helpers/files.js';
import { npmPackage, project } from '../helpers/npm-packages.js';

const CONFIG = 'assetry.config.json';
const LIB = '"lib": { "js": ["npm/lib@1:min"] }';

function projectWith(files = {}) {
  const packages = {
    ...under('lib', npmPackage('lib@1.0.0')),
    ...under('kit', npmPackage('@acme/kit@2.0.0')),
  };
  const site = project({ files: { ...packages, ...files } });
  return {
    ...site,
    text: (path = CONFIG) => readFileSync(join(site.root, path), 'utf8'),
    urls: (name, path = CONFIG) => Site.load(join(site.root, path)).page().add(name).urls('js'),
  };
}

describe('add --save', () => {
  it('makes the config, with a bundle under the name of each product', async () => {
    const site = projectWith();
    const { stdout } = await site.ok('add', './lib', './kit', '--save');
    expect(site.text()).toBe(
      `{\n  "bundles": {\n    ${LIB},\n    "kit": { "js": ["acme/kit@2:min"] }\n  }\n}\n`,
    );
    expect(stdout).toContain(`Saved in ${CONFIG}: use page.add('kit').`);
    expect(site.urls('lib')).toEqual(['/assets/npm/lib/1.0.0/dist/lib.min.js']);
    expect(await site.json('add', './lib', '--save')).toMatchObject({
      changed: false,
      saved: { file: CONFIG, bundles: [] },
      warnings: [],
    });
  });

  it.each([
    [['--config', 'site/a.json'], 'site/a.json'],
    [['--base', 'third/party'], CONFIG],
  ])('makes a config that finds the package, with %j', async (flags, path) => {
    const site = projectWith();
    await site.ok('add', './lib', '--save', ...flags);
    expect(site.urls('lib', path)).toHaveLength(1);
  });

  it('warns of a name that is taken and of a base that the config lacks, and replaces nothing', async () => {
    const text = '{ "bundles": { "lib": { "js": "/mine.js" } } }';
    const site = projectWith({ [CONFIG]: text });
    const { stderr } = await site.ok('add', './lib', '--save', '--base', 'other');
    expect(stderr).toMatch(
      /already has another bundle "lib".*\{ "js": \["npm\/lib@1:min"\] \}\n.*not have other in "base"/,
    );
    expect(site.text()).toBe(text);
  });

  it('writes through a link, and keeps the permissions', async () => {
    const site = projectWith({
      'etc/real.json': '{ "base": "vendor" }',
      [CONFIG]: { link: 'etc/real.json' },
    });
    chmodSync(join(site.root, 'etc/real.json'), 0o640);
    await site.ok('add', './lib', '--save');
    expect(site.text('etc/real.json')).toBe(`{ "base": "vendor", "bundles": { ${LIB} } }`);
    expect(lstatSync(join(site.root, CONFIG)).isSymbolicLink()).toBe(true);
    expect(statSync(join(site.root, CONFIG)).mode & 0o777).toBe(0o640);
  });

  it('adds nothing beside a config with a mistake', () =>
    projectWith({ [CONFIG]: '{ "bundles": [' }).refuses(['add', './lib', '--save'], /not valid JSON/));
});

describe('a field that is added to JSON', () => {
  const added = (bytes) => withField(bytes, 'bundles', 'n', '1');

  it.each([
    ['{}', '{\n  "bundles": {\n    "n": 1\n  }\n}'],
    ['{"bundles":{}}', '{"bundles":{ "n": 1 }}'],
    ['{"Bundles":{"a":0,}}', '{"Bundles":{"a":0, "n": 1,}}'],
    ['{\n  "bundles": { "a": 0 }\n}', '{\n  "bundles": { "a": 0, "n": 1 }\n}'],
    ['{\n\t"bundles": {}\n}', '{\n\t"bundles": {\n\t\t"n": 1\n\t}\n}'],
    [
      '{\r\n    "a": 0 // x, y \r\n}\r\n',
      '{\r\n    "a": 0, // x, y \r\n    "bundles": {\r\n        "n": 1\r\n    }\r\n}\r\n',
    ],
    [
      '{\r "bundles": {\r  "a": 0 /* } */,\r\r  // z\r },\r}',
      '{\r "bundles": {\r  "a": 0 /* } */,\r\r  // z\r  "n": 1,\r },\r}',
    ],
    ['{\n  "bundles": { // none\n  }\n}', '{\n  "bundles": { // none\n    "n": 1\n  }\n}'],
    [
      '{"x-a":{"bundles":{}},"bundles":{},"bundles":{"a":0}}',
      '{"x-a":{"bundles":{}},"bundles":{},"bundles":{"a":0, "n": 1}}',
    ],
  ])('follows the layout of %j', (before, after) => {
    expect(String(added(Buffer.from(before)))).toBe(after);
  });

  const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
  it.each(
    Object.entries({
      'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
      'Latin-1': (text) => Buffer.from(text.replace('😀', ''), 'latin1'),
      'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
      'UTF-32': (text) => utf32(`\uFEFF${text}`),
    }),
  )('keeps %s', (_, encode) => {
    expect(added(encode('{ // é😀\r\n  "bundles": {\r\n    "ü": 0\r\n  }\r\n}'))).toEqual(
      encode('{ // é😀\r\n  "bundles": {\r\n    "ü": 0,\r\n    "n": 1\r\n  }\r\n}'),
    );
  });
});
