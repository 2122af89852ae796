import { AssetryError } from 'assetry';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseReference } from '../../src/descriptor/reference.js';
import { parseSelector } from '../../src/vendoring/base/product-id.js';
import { parseTemplate } from '../../src/vendoring/cdn/template.js';
import { parseSpec } from '../../src/vendoring/npm/spec.js';
import { NpmPackage } from '../../src/vendoring/package/npm-package.js';
import { nameFiles } from '../../src/vendoring/select/naming.js';
import { scriptAt } from '../../src/vendoring/select/script-format.js';
import { selectFiles } from '../../src/vendoring/select/select-files.js';

const RUNS = { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const madeOf = (pieces, maxLength = 8) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: 'binary', maxLength: 3 }),
      ),
      { maxLength },
    )
    .map((parts) => parts.join(''));
const packageOf = (files) =>
  new NpmPackage(new Map(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])), 'test');

function attempt(parse, text) {
  try {
    return parse(text);
  } catch (error) {
    expect(error).toBeInstanceOf(AssetryError);
    return null;
  }
}

it('never hands npm a spec that it could take for an option, a path or a repository', () => {
  const pieces = [
    'lib',
    '@',
    '/',
    '\\',
    '.',
    '..',
    '-',
    '1',
    '^',
    ' ',
    ':',
    'npm:',
    'git',
    'file:',
    '.tgz',
    '#',
    '||',
    '~',
    '%',
  ];
  fc.assert(
    fc.property(madeOf(pieces), (text) => {
      const spec = attempt(parseSpec, text);
      if (spec?.name)
        expect(`${spec.name} ${spec.wanted}`).toMatch(
          /^(?:@[^/\s]+\/)?[^-./\\:\s][^/\\:\s]* [^./\\:][^/\\:]*$|^@[^/\s]+\/-/,
        );
    }),
    RUNS,
  );
});

it('reads a product as two plain folder names, and a template as a URL, or refuses them', () => {
  fc.assert(
    fc.property(
      madeOf(['a', 'B', '/', '/', '@', '..', '\\', '1', ':']),
      madeOf(['https://', 'h', '/', '{', '}', '{file}', '{x}', '\\', '@']),
      (product, template) => {
        const selector = attempt(parseSelector, product);
        if (selector)
          expect(`${selector.vendor}/${selector.product}`).toMatch(/^[^./\\][^/\\]*\/[^./\\][^/\\]*$/);
        expect(attempt(parseTemplate, template) ?? 'https://').toMatch(/^https:\/\/[^\\]*$/);
      },
    ),
    RUNS,
  );
});

it('gives any text a format', () => {
  const pieces = [
    '(function(a){',
    '})',
    '(',
    ')',
    'function(){',
    '}',
    '{',
    '`${',
    '`',
    '/',
    '"',
    'module',
    '.exports=',
    'typeof ',
    'define',
    '?',
    ':',
    'import ',
    'export ',
    ';',
    '[',
    ']',
    'class A{',
    '=>',
    'a',
  ];
  fc.assert(
    fc.property(madeOf(pieces, 30), (code) => {
      const pkg = packageOf({ 'package.json': '{"name":"a","version":"1.0.0"}', 'a.js': code });
      expect(['classic', 'module', 'empty', 'other']).toContain(scriptAt(pkg, 'a.js').format);
    }),
    RUNS,
  );
});

it("picks only a package's own files, whatever its package.json holds", () => {
  const value = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('./a.js', './m.js', '../a.js', './*', '', null, 1, true),
      fc.array(tie('any'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('.', './*', './(*', 'import', 'browser', '#a', 'b'), tie('any'), {
        maxKeys: 3,
      }),
    ),
  })).any;
  const fields = fc.dictionary(
    fc.constantFrom(
      'main',
      'browser',
      'module',
      'exports',
      'imports',
      'style',
      'unpkg',
      'dependencies',
      'peerDependenciesMeta',
    ),
    value,
  );
  fc.assert(
    fc.property(fields, (manifest) => {
      const pkg = packageOf({
        'package.json': JSON.stringify({ ...manifest, name: 'a', version: '1.0.0' }),
        'a.js': 'x=1',
        'm.js': 'import "#a"; import "b";',
      });
      const { selectedFiles } = selectFiles(
        pkg,
        'a',
        { main: true, module: true, file: [], include: [], imports: [] },
        new Set(),
      );
      expect(selectedFiles.filter(({ path }) => !pkg.has(path))).toEqual([]);
    }),
    RUNS,
  );
});

it('gives every file a reference of its own that reads back', () => {
  const path = madeOf(['lib', 'Lib', '.min', '-', '.', 'a/', 'js', 'css/', ' ', '@', 'alt'], 5).map(
    (text) => `${text.replace(/^\/+/, '')}x.js`,
  );
  fc.assert(
    fc.property(fc.uniqueArray(path, { maxLength: 12 }), (paths) => {
      const named = nameFiles(
        paths.map((file) => ({ kind: 'js', path: file })),
        'lib',
        ['lib'],
      );
      const references = named.map(({ name, variant }) => `npm/lib/${name}@1${variant ? `:${variant}` : ''}`);
      expect(references.map(parseReference)).toMatchObject(
        named.map(({ name, variant }) => ({ name, variant })),
      );
      expect(new Set(references.map((text) => text.toLowerCase())).size).toBe(paths.length);
    }),
    RUNS,
  );
});
