// Each engine at both ends of its range in `peerDependencies`, from the registry, through the installed command.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, inject, it } from 'vitest';
import { lastBuild } from '../helpers/building.js';
import { run } from '../helpers/command.js';
import { makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';
import { sampleImages } from '../helpers/images.js';
import { succeed } from './app.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
// sass-embedded would take the place of sass, so sass.test.js runs it.
const { 'sass-embedded': _embedded, ...peerDependencies } = manifestIn(ROOT).peerDependencies;
const RANGES = { ...peerDependencies, tailwindcss: peerDependencies['@tailwindcss/node'] };
const NODES = [
  process.execPath,
  ...['node22', 'node24'].map((name) => join(inject('tools'), name, 'bin/node')),
];

const PLUGIN = `await 0;
  export default ({ word }) => ({ postcssPlugin: 'mark', Once: (root) => void root.append('.' + word + '{top:0}') })`;
const SOURCES = {
  'a.scss': '@use "lib/part"; .sass { top: part.$x * 2 }',
  'a.less': '@import "lib/part"; .less { top: @x * 2 }',
  'a.styl': '@import "lib/part"\n.stylus\n  top x * 2',
  'lib/_part.scss': '$x: 1px;',
  'lib/part.less': '@x: 1px;',
  'lib/part.styl': 'x = 1px',
  'a.css': '@import "tailwindcss"; .own { @apply flex; background: url(a.svg) }',
  'a.html': '<p class="underline">',
  'a.svg':
    '<svg xmlns="http://www.w3.org/2000/svg"><!-- note --><symbol id="icon"><path d="M0 0h9v9"/></symbol></svg>',
  'a.coffee': 'log "coffee #{n}"',
  'a.hbs': '<b>{{name}}</b>',
  'a.ts': 'enum A { b = 2 } log("ts", A.b as number)',
  'm.ts': 'import { c } from "./lib/c"; log(c)',
  'lib/c.ts': 'export const c: string = "module"',
};

const ENDS = [
  ['lowest', (range) => semver.minVersion(range).version, { yaml: '2', jiti: '1' }],
  // npm prefers a version whose `engines` fit this Node, unless it is asked for a tag.
  ['newest', () => 'latest', { yaml: 'latest', jiti: 'latest' }],
];

describe.concurrent.each(ENDS)('the %s engines', (_, versionIn, readers) => {
  const app = makeFolder();
  let node;
  let projects = 0;
  afterAll(() => removeFolder(app));
  beforeAll(async () => {
    const engines = Object.fromEntries(
      Object.entries(RANGES).map(([name, range]) => [name, versionIn(range)]),
    );
    const dependencies = { ...engines, ...readers, assetry: `file:${inject('tarball')}` };
    writeFiles(app, { 'package.json': { private: true, dependencies } });
    await succeed(app, 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund');
    writeFiles(join(app, 'node_modules/mark'), {
      'package.json': { type: 'module', exports: { import: './a.js' } },
      'a.js': PLUGIN,
    });
    const needs = Object.keys(dependencies).map(
      (name) => manifestIn(join(app, 'node_modules', name)).engines?.node,
    );
    for (node of NODES) {
      const version = (await succeed(app, node, '--version')).trim();
      if (needs.every((range) => semver.satisfies(version, range ?? '*'))) break;
    }
  });

  async function build(files, bundle) {
    const root = writeFiles(join(app, `project-${projects++}`), {
      'assetry.config.json': { bundles: { app: bundle } },
      ...files,
    });
    const command = [join(app, 'node_modules/assetry/dist/cli.js'), 'build'];
    const { status, stderr } = await run(node, command, { cwd: root, env: { NODE_PATH: '' } });
    return { status, stderr, ...(status === 0 && lastBuild(root)) };
  }

  it('compile a source of each type', async ({ expect }) => {
    const { status, stderr, css, js, read } = await build(
      { ...SOURCES, '.postcssrc.yml': 'plugins:\n  mark:\n    word: yaml' },
      {
        css: ['./a.scss', './a.less', './a.styl', './a.css'],
        js: ['./a.coffee', './a.hbs', './a.ts', './m.ts'],
        filters: ['tailwind', 'postcss', 'svg', 'minify'],
      },
    );
    expect(status, stderr).toBe(0);
    const [styles, scripts] = [css, js].map((outputs) => outputs.map(({ text }) => text).join(''));
    for (const name of ['sass', 'less', 'stylus']) expect(styles).toContain(`.${name}{top:2px}`);
    for (const rule of ['.underline{', '.own{display:flex', '.yaml{']) expect(styles).toContain(rule);
    expect(read(/a-\w+\.svg/.exec(styles)[0])).toMatch(/^<svg [^!]*id="icon"/);
    for (const code of ['`coffee ${', 'Handlebars.template(', 'log("ts",2)', '"module"'])
      expect(scripts).toContain(code);
  });

  it('take a PostCSS config in TypeScript', async ({ expect }) => {
    const config = 'const word: string = "typed"; export default { plugins: { mark: { word } } }';
    const files = { 'a.css': 'a { top: 0 }', 'postcss.config.ts': config };
    const { stderr, css } = await build(files, { css: './a.css', filters: 'postcss' });
    expect(css?.[0].text, stderr).toContain('.typed');
  });

  it('keep the profile, orientation and timing of images', async ({ expect }) => {
    const all = Object.entries(await sampleImages());
    const images = all.filter(([name]) => /profile|animated|bits|-6\.png/.test(name));
    const sheet = images.map(([name]) => `a { background: url(${name}) }`).join('\n');
    const files = { ...Object.fromEntries(images), 'a.css': sheet };
    const { status, stderr, css, outDir } = await build(files, { css: './a.css', filters: 'image' });
    expect(status, stderr).toBe(0);
    const written = Array.from(css[0].text.matchAll(/url\((.*?)\)/g), ([, file]) => join(outDir, file));
    for (const [index, [name, bytes]] of images.entries()) {
      const { icc, orientation = 1, depth, delay, loop } = await sharp(bytes).metadata();
      const after = await sharp(written[index]).metadata();
      const kept = [after.icc, after.orientation ?? 1, after.depth, after.delay, after.loop];
      expect(kept, name).toEqual([icc, orientation, depth, delay, loop]);
      const [was, is] = await Promise.all(
        [bytes, written[index]].map((file) => sharp(file).resize(1, 1).raw().toBuffer()),
      );
      expect(Math.max(...was.map((value, at) => Math.abs(value - is[at]))), name).toBeLessThan(6);
    }
  });

  it.for([
    ['a.scss', 'a {\n  top: $gone;\n}', 'css', []],
    ['a.less', 'a {\n  top: @gone;\n}', 'css', []],
    ['a.styl', 'x = 1\n@import "gone"', 'css', []],
    ['a.css', '@import "tailwindcss";\n.a { @apply flx }', 'css', ['tailwind']],
    ['.postcssrc.yml', 'plugins:\n\tmark:', 'css', ['postcss'], 'b.css'],
    ['a.svg', '<svg>\n<a></svg>', 'css', ['svg'], 'b.css'],
    ['a.coffee', 'a = 1\nb = ) 2', 'js', []],
    ['a.hbs', '<p>\n{{#if a}}{{/each}}', 'js', []],
    ['a.ts', 'let a;\nlet = = 1', 'js', []],
  ])('name the line of a mistake in %s', async ([name, text, kind, filters, entry = name], { expect }) => {
    const files = { 'b.css': 'a { background: url(a.svg) }', 'a.svg': '<svg/>', [name]: text };
    const { status, stderr } = await build(files, { [kind]: `./${entry}`, filters });
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${name}:2:`)]);
  });
});
