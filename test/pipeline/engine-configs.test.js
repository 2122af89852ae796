import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildIn, built, failureOf, projectWith } from '../helpers/building.js';
import { under, writeFiles } from '../helpers/files.js';

const STYLES = { css: './a.css', filters: 'postcss' };
const CSS = { 'a.css': 'a { user-select: none }' };
const CREATOR = `({ word = 'plain' } = {}) => ({ postcssPlugin: 'mark', Once: (root) => void root.append('.' + word + '{}') })`;
const MARK = { ...CSS, 'node_modules/mark/index.js': `module.exports = ${CREATOR}` };
const marking = (word) => JSON.stringify({ plugins: { mark: { word } } });
const cssOf = async (root) => (await buildIn(root)).css[0].text;

describe('a PostCSS config', () => {
  it.each([
    ['package.json', (config) => `{ "postcss": ${config} }`],
    ['.postcssrc', (config) => config],
    ['.postcssrc.json', (config) => `\uFEFF// A comment\r\n${config}`],
    ['.postcssrc.js', (config) => `module.exports = ${config}`],
    ['.postcssrc.mjs', (config) => `export default async () => (${config})`],
    [
      'postcss.config.cjs',
      (config) => `module.exports = ({ file, options }) => file.basename && options && ${config}`,
    ],
  ])('in %s is used, and so is a change to it', async (name, write) => {
    const root = projectWith({ ...MARK, [name]: write(marking('old')) }, STYLES);
    expect(await cssOf(root)).toContain('.old');
    writeFiles(root, { [name]: write(marking('new')) });
    expect(await cssOf(root)).toContain('.new');
  });

  it.each([
    ['.postcssrc.json', '{\n"plugins": {} "a" }', /:2:15: is not valid JSON: comma expected/],
    ['.postcssrc.json', '', /:1:1: is empty/],
    ['.postcssrc', '{ "plugins": ', /:1:\d+: is not valid JSON/],
    ['.postcssrc.json', '["mark"]', /: the PostCSS config is not an object/],
    [
      '.postcssrc.json',
      '{ "plugin": ["mark"] }',
      /: PostCSS has no setting "plugin". Did you mean "plugins"/,
    ],
    ['.postcssrc.json', '{ "mark": {} }', /: PostCSS has no setting "mark"/],
    ['.postcssrc.json', '{ "plugins": "mark" }', /: "plugins" is neither a list nor an object/],
    ['.postcssrc.json', '{ "plugins": [{ "mark": {} }] }', /: lists number 1, which is not a PostCSS plugin/],
    ['package.json', '{ "postcss": "^8" }', /: the PostCSS config is not an object/],
    ['postcss.config.cjs', 'module.exports = {', /: does not run \(Unexpected end of input\)/],
    ['postcss.config.cjs', 'module.exports = () => { throw Error("no") }', /: does not run \(no\)/],
    ['postcss.config.cjs', 'module.exports = () => {}', /: the PostCSS config is not an object/],
  ])('in %s is refused for %s', async (name, text, message) => {
    const error = await failureOf(built({ ...MARK, [name]: text }, STYLES));
    expect(error.code).toBe('ERR_INVALID_CONFIG');
    expect(error.message).toMatch(new RegExp(name + message.source));
  });

  it('in YAML asks for the package that reads it', async () => {
    const error = await failureOf(built({ ...MARK, '.postcssrc.yml': 'plugins:\n  mark:' }, STYLES));
    expect(error.message).toMatch(/\.postcssrc\.yml needs the package yaml.*npm install --save-dev yaml$/);
  });

  it('warns of what it leaves unused', async () => {
    const files = {
      '.postcssrc.json': { plugins: { mark: null }, sintax: 'a' },
      'package.json': { postcss: {} },
    };
    const { warnings, css } = await built({ ...MARK, ...files }, STYLES);
    expect(css[0].text).toContain('.plain');
    expect(warnings).toEqual([
      expect.stringMatching(
        /package\.json: its PostCSS config is ignored, because \.postcssrc\.json is used/,
      ),
      expect.stringMatching(/no setting "sintax". Did you mean "syntax"/),
    ]);
  });

  it('may name a stringifier', async () => {
    const write = "module.exports = (root, add) => add(String(root).replace('none', 'all'))";
    const files = { ...CSS, '.postcssrc.json': { stringifier: './write.cjs' }, 'write.cjs': write };
    expect((await built(files, STYLES)).css[0].text).toContain('user-select: all');
  });
});

describe('a plugin', () => {
  const MODULE = `export default ${CREATOR}`;
  const installed = (exports, code = MODULE) =>
    under('node_modules/p', { 'package.json': { type: 'module', exports }, 'lib/a.js': code });
  const using = (name, files) =>
    projectWith({ ...CSS, '.postcssrc.json': { plugins: [name] }, ...files }, STYLES);

  it.each([
    ['only under import', 'p', installed({ import: './lib/a.js' })],
    ['under nested conditions', 'p', installed({ '.': { node: { import: './lib/a.js' } } })],
    ['under a pattern', 'p/a', installed({ './*': { import: './lib/*.js' } })],
    ['with top-level await', 'p', installed('./lib/a.js', `await 0; ${MODULE}`)],
    ['by `imports`', '#p', { 'package.json': { imports: { '#p': { import: './p.mjs' } } }, 'p.mjs': MODULE }],
  ])('is found where it is exported %s', async (_, name, files) => {
    expect(await cssOf(using(name, files))).toContain('.plain');
  });

  it.each([
    ['p/b', installed('./lib/a.js'), /p is installed, but offers no "p\/b"/],
    ['p', installed('./lib/a.js', 'export const a = 1'), /lists "p", which is not a PostCSS plugin/],
    ['p', installed('./lib/a.js', 'await 0; throw Error("no")'), /package p, which does not load \(no\)/],
    ['./gone.js', {}, /needs "\.\/gone\.js", which is not found from .*Correct the name/],
  ])('%s that cannot be used is not called "not installed"', async (name, files, message) => {
    expect((await failureOf(buildIn(using(name, files)))).message).toMatch(message);
  });

  it.each([
    ['./p.mjs', 'p.mjs', MODULE],
    ['./p', 'p.js', `module.exports = ${CREATOR}`],
  ])("%s of the project's own runs as it now is", async (name, file, code) => {
    const root = using(name, { [file]: code });
    expect(await cssOf(root)).toContain('.plain');
    writeFiles(root, { [file]: code.replace('plain', 'changed') });
    expect(await cssOf(root)).toContain('.changed');
  });
});

describe('an engine', () => {
  it('may be an ES module with top-level await', async () => {
    const engine = under('node_modules/coffeescript', {
      'package.json': { type: 'module', exports: { import: './a.js' } },
      'a.js': 'await 0; export const compile = (text) => ({ js: text.toUpperCase() })',
    });
    expect((await built({ 'a.coffee': 'abc', ...engine }, { js: './a.coffee' })).js[0].text).toContain('ABC');
  });

  it('that fails and is too old is named, with the install line', async () => {
    const engine = under('node_modules/coffeescript', {
      'package.json': { version: '1.0.0' },
      'index.js': '',
    });
    const error = await failureOf(built({ 'a.coffee': 'a', ...engine }, { js: './a.coffee' }));
    expect(error.message).toMatch(
      /coffeescript 1\.0\.0 is installed, but assetry needs >=2.*coffeescript@latest$/,
    );
  });
});

describe('a Browserslist config', () => {
  const PREFIXED = { ...CSS, '.postcssrc.json': { plugins: ['autoprefixer'] } };

  it('gets a warning where its line ends make a comment of the list', async () => {
    const { warnings } = await built({ ...PREFIXED, '.browserslistrc': '# Ours\rsafari 12\r' }, STYLES);
    expect(warnings).toEqual([expect.stringMatching(/\.browserslistrc: .*Save it with LF/)]);
  });

  it("in a plugin's options is named where it is wrong", async () => {
    const config = { plugins: { autoprefixer: { overrideBrowserslist: 'chrom' } } };
    const error = await failureOf(built({ ...CSS, '.postcssrc.json': config }, STYLES));
    expect(error.message).toContain('.postcssrc.json: Unknown browser query');
  });

  it.each([
    ['.browserslistrc', (list) => list],
    ['package.json', (list) => ({ browserslist: [list] })],
    ['named-by-variable', (list) => list],
  ])('in %s counts as it now is, and is named where it is wrong', async (name, write) => {
    const root = projectWith({ ...PREFIXED, [name]: write('safari 12') }, STYLES);
    onTestFinished(() => vi.unstubAllEnvs());
    if (name === 'named-by-variable') vi.stubEnv('BROWSERSLIST_CONFIG', `${root}/${name}`);
    expect(await cssOf(root)).toContain('-webkit-');
    writeFiles(root, { [name]: write('chrome 120') });
    expect(await cssOf(root)).not.toContain('-webkit-');
    writeFiles(root, { [name]: write('chrom') });
    expect((await failureOf(buildIn(root))).message).toContain(`${name}: Unknown browser query`);
  });
});

describe('a tsconfig.json', () => {
  const BASE = { compilerOptions: { jsxFactory: 'inherited' } };

  it.each([
    ['{\n"compilerOptions": {} "a" }', {}, /tsconfig\.json:2:23: is not valid JSON/],
    [{ extends: './b' }, { 'b.json': '{' }, /b\.json:1:2: is not valid JSON/],
    [{ extends: './b' }, {}, /tsconfig\.json:2:3: extends "\.\/b", which is not found/],
    [{ extends: ['@tsconfig/gone/a.json'] }, {}, /npm install --save-dev @tsconfig\/gone$/],
    [{ extends: './b' }, { 'b.json': { extends: './tsconfig' } }, /b\.json:2:3: .* leads back/],
    [{ compilerOptions: [] }, {}, /:2:3: "compilerOptions" is not an object/],
    [{ compilerOptions: { experimentalDecorators: 'true' } }, {}, /:3:5: .* is not a boolean/],
    ['[]', {}, /:1:1: is not an object/],
  ])('of %j is refused', async (config, more, message) => {
    const error = await failureOf(
      built({ 'a.ts': 'log(1)', 'tsconfig.json': config, ...more }, { js: './a.ts' }),
    );
    expect([error.code, error.message]).toEqual(['ERR_INVALID_CONFIG', expect.stringMatching(message)]);
  });

  it('is checked for a module too', async () => {
    const files = { 'a.js': 'import "./b.ts"', 'b.ts': 'log(1)', 'tsconfig.json': { extends: './gone' } };
    expect((await failureOf(built(files, { js: './a.js' }))).code).toBe('ERR_INVALID_CONFIG');
  });

  it.each([
    [
      'c/strict',
      under('node_modules/c', { 'package.json': { exports: { './strict': './b.json' } }, 'b.json': BASE }),
    ],
    ['c', under('node_modules/c', { 'package.json': { tsconfig: 'b.json' }, 'b.json': BASE })],
    [
      'c',
      under('node_modules', {
        '.pnpm/node_modules/c/tsconfig.json': { extends: 'd' },
        '.pnpm/node_modules/d/tsconfig.json': BASE,
        c: { link: '.pnpm/node_modules/c' },
      }),
    ],
    [['./blank', './b'], { 'blank.json': '// Nothing yet\n', 'b.json': BASE }],
  ])('extends %j as TypeScript does', async (parent, more) => {
    const files = { 'a.tsx': '<a />', 'tsconfig.json': { extends: parent }, ...more };
    expect((await built(files, { js: './a.tsx' })).js[0].text).toContain('inherited(');
  });

  it('stops no build that has no use for it, nor where a package ships it', async () => {
    const files = {
      'a.js': 'import "p"',
      'a.less': 'a { top: 0 }',
      'tsconfig.json': { extends: './gone' },
      ...under('node_modules/p', { 'index.ts': 'log(1)', 'tsconfig.json': { extends: '../../gone' } }),
    };
    expect((await built(files, { js: './a.js', css: './a.less' })).outputs).toHaveLength(2);
  });
});
