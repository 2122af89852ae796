import { decodedMappings, encodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import { parse } from 'acorn';
import { AssetCollection, cssimport, cssrewrite, StringAsset } from 'assetry/pipeline';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MappingsWriter, readMappings } from '../../src/pipeline/text/mappings.js';
import { linkedUrls, scanStylesheet } from '../../src/syntax/css/stylesheet.js';
import { scanJsxModule, scanModule } from '../../src/syntax/js/module.js';
import { declaresStrict } from '../../src/syntax/js/script.js';
import { folderWith } from '../helpers/files.js';

const RUN = { seed: 6, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) };
const textOf = (words, maxLength) =>
  fc.array(fc.constantFrom(...words), { maxLength }).map((list) => list.join(''));

function parsed(text, sourceType) {
  try {
    return parse(text, { ecmaVersion: 'latest', sourceType });
  } catch {
    return null;
  }
}

it('any stylesheet gives bytes or an AssetryError', async () => {
  const root = folderWith({ 'b.css': '@import "a.css"; b{top:url(i.png)}', 'i.png': '' });
  const words = [
    '@import ',
    '@charset ',
    '@layer ',
    '@namespace ',
    '"b.css"',
    'url(',
    'i.png',
    'layer',
    'supports(',
    '%',
    '%00',
    '\\',
    '/*',
    '*/',
    '/*# sourceMappingURL=a */',
    ...'{}()[];"\' \na',
  ];
  const property = fc.asyncProperty(textOf(words, 12), async (text) => {
    const css = new AssetCollection([new StringAsset(text, [], root, 'a.css')], [cssimport(), cssrewrite()]);
    const result = await css.dump().catch((error) => error);
    expect(
      Buffer.isBuffer(result) || (result.name === 'AssetryError' && result.code !== 'ERR_FILTER_FAILED'),
    ).toBe(true);
  });
  await fc.assert(property, RUN);
});

it('the quick look at a stylesheet never contradicts its tokens', () => {
  const words = [
    'a{',
    'a{',
    '}',
    '}',
    'a{}',
    '@a',
    'url(',
    'URL( ',
    'u\\72l(',
    '"a"',
    '/*',
    '*/',
    '/*# sourceMappingURL=a*/',
    '<!--',
    ...'()[];"\'\\ \n\fa',
  ];
  const property = fc.property(textOf(words, 8), (text) => {
    expect(linkedUrls(text)).toEqual(scanStylesheet(text).links.map(({ url }) => url));
  });
  fc.assert(property, { ...RUN, numRuns: RUN.numRuns * 10 });
});

it('the look at the first tokens finds "use strict" where a parser does', () => {
  const words = [
    '"use strict"',
    "'use strict'",
    '"a"',
    '/*c*/',
    '//c\n',
    'a',
    'var a',
    '(1)',
    '.a',
    '+1',
    '!1',
    '++a',
    '`a`',
    '[1]',
    '{}',
    ' in a',
    'class A{}',
    '1',
    ';',
    '\n',
    '\n',
  ];
  const property = fc.property(textOf(words, 6), (text) => {
    const program = parsed(text, 'script');
    if (program)
      expect(declaresStrict(text)).toBe(program.body.some(({ directive }) => directive === 'use strict'));
  });
  fc.assert(property, { ...RUN, numRuns: RUN.numRuns * 10 });
});

it('the look at the tokens never contradicts a parser about modules', () => {
  const words = [
    'import',
    'export',
    ' a',
    ' from',
    '"a"',
    '{}',
    '(a)',
    '.',
    '.meta',
    ' var a',
    '{',
    '}',
    ':1',
    '/export/',
    '`',
    '//',
    ';',
    '\n',
    ' ',
  ];
  const property = fc.property(textOf(words, 8), (text) => {
    const [script, module] = [parsed(text, 'script'), parsed(text, 'module')];
    if (script || module) expect([undefined, !script]).toContain(scanModule(text)?.isModule);
    if (script) expect(scanJsxModule(`${text}<a/>`)?.isModule).not.toBe(true);
  });
  fc.assert(property, { ...RUN, numRuns: RUN.numRuns * 10 });
});

it('mappings are read and written as the usual codec does', () => {
  const number = fc.nat(100_000);
  const segment = fc.oneof(
    fc.tuple(number),
    fc.tuple(number, number, number, number),
    fc.tuple(number, number, number, number, number),
  );
  const rows = fc.array(
    fc.array(segment).map((row) => row.sort((a, b) => a[0] - b[0])),
    { maxLength: 5 },
  );
  const mapOf = (mappings) => new TraceMap({ version: 3, sources: [], names: [], mappings });
  const property = fc.property(rows, (lines) => {
    const { offsets, fields } = readMappings(
      encodedMappings(mapOf(lines)),
      lines.map((_, line) => line * 1e6),
    );
    const writer = new MappingsWriter();
    offsets.forEach((offset, index) => {
      writer.at(Math.floor(offset / 1e6), offset % 1e6);
      if (fields[index * 4] >= 0) writer.from(...fields.subarray(index * 4, index * 4 + 4));
    });
    const numbered = (all) => all.flatMap((row, line) => row.map((fields) => [line, ...fields]));
    expect(numbered(decodedMappings(mapOf(String(writer))))).toEqual(numbered(lines));
  });
  fc.assert(property, { ...RUN, numRuns: RUN.numRuns / 4 });
});
