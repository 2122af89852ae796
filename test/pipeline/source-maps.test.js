import { describe, expect, it } from 'vitest';
import { built, originOf } from '../helpers/building.js';

describe.each([
  [[]],
  [['minify']],
  [[{ name: 'postcss', options: { plugins: ['autoprefixer'] } }, 'minify']],
])('a source map, through the filters %j', (filters) => {
  it('leads to the line of each classic script', async () => {
    const files = {
      'my scripts/a.js': '// a\nvar a = 1;\nlog("from-js");',
      'my scripts/b.ts': 'interface B {\n  b: 1;\n}\n\nlog("from-b" as string);',
      'my scripts/c.ts': 'type C = 1;\r\n\r\nlog("from-c");\r\n',
      'my scripts/d.coffee': '# d\n\n\nlog "from-coffee"',
    };
    const result = await built(files, { js: './my scripts/*', filters });
    expect(
      ['js', 'b', 'c', 'coffee'].map((name) => originOf(result, result.js[0], `"from-${name}"`)),
    ).toEqual(['my scripts/a.js:3', 'my scripts/b.ts:5', 'my scripts/c.ts:3', 'my scripts/d.coffee:4']);
  });

  it('leads to the line of a module and of what it imports', async () => {
    const files = {
      'é s/a.ts': 'import { b } from "./lib/b 100%";\ntype A = 1;\nb("from-a");',
      'é s/lib/b 100%.ts': 'type B = 1;\n\nexport function b(text: string) {\n  log("from-b", text);\n}',
    };
    const result = await built(files, { js: './é s/a.ts', filters });
    expect(originOf(result, result.js[0], '"from-a"')).toBe('é s/a.ts:3');
    expect(originOf(result, result.js[0], '"from-b"')).toBe('é s/lib/b 100%.ts:4');
  });

  it('leads to the line of each kind of stylesheet, and of its partials', async () => {
    const files = {
      's/a.css': '@import "parts/p.css";\n\n.css { background: url(i.png) }',
      's/parts/p.css': '\n.imported { top: 1px }',
      's/b.scss': '@use "parts/q";\n$x: 2px;\n\n.scss { top: $x; content: "é" }',
      's/parts/_q.scss': '// q\n\n.partial {\n  top: 3px;\n}',
      's/c.less': '@x: 4px;\n.less { top: @x }',
      's/d.styl': 'x = 5px\n\n.stylus\n  top x',
      's/i.png': 'I',
    };
    const result = await built(files, { css: './s/*.{css,scss,less,styl}', filters });
    const selectors = ['.imported', '.css', '.partial', '.scss', '.less', '.stylus'];
    expect(selectors.map((selector) => originOf(result, result.css[0], selector))).toEqual([
      's/parts/p.css:2',
      's/a.css:3',
      's/parts/_q.scss:3',
      's/b.scss:4',
      's/c.less:2',
      's/d.styl:3',
    ]);
  });
});

it('holds the sources, and no path of the machine', async () => {
  const files = { 'a.scss': '@use "b";', '_b.scss': 'b { top: 0 }' };
  const { manifest, read } = await built(files, { css: './a.scss' });
  const map = JSON.parse(read(Object.keys(manifest.files).find((file) => file.endsWith('.map'))));
  expect(map).toMatchObject({ version: 3, sources: ['../../_b.scss'], sourcesContent: [files['_b.scss']] });
});

it('holds what a module imports, and the original of a package that ships a map', async () => {
  const original = '// the original\nlog("package" as string);';
  const files = {
    'a.js': 'import "./b.js"; import "p"; log("a")',
    'b.js': 'log("b")',
    'node_modules/p/index.js': 'log("package");\n//# sourceMappingURL=index.js.map',
    'node_modules/p/index.js.map': {
      version: 3,
      sources: ['src/p.ts'],
      sourcesContent: [original],
      mappings: 'AACA',
    },
  };
  const result = await built(files, { js: './a.js', filters: 'minify' });
  const map = JSON.parse(result.files.find(({ file }) => file.endsWith('.map')).bytes);
  expect(map.sourcesContent).toEqual([files['b.js'], original, files['a.js']]);
  expect(originOf(result, result.js[0], '"package"')).toBe('node_modules/p/src/p.ts:2');
});
