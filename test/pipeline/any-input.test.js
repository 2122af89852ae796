import { parse } from 'acorn';
import { AssetCollection, cssimport, cssrewrite, StringAsset } from 'assetry/pipeline';
import fc from 'fast-check';
import { expect, it } from 'vitest';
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
