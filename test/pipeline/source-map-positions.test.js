import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { FilterManager } from 'assetry/pipeline';
import { expect, it } from 'vitest';
import { built, failureOf } from '../helpers/building.js';

/** `file:line:column` of what stands at a text in an output, or null where nobody wrote it. */
function positionOf({ read }, { text }, needle) {
  const map = new TraceMap(read(/sourceMappingURL=(\S+)/.exec(text)[1]));
  const lines = text.slice(0, text.indexOf(needle)).split('\n');
  const { source, line, column } = originalPositionFor(map, {
    line: lines.length,
    column: lines.at(-1).length,
  });
  return source && `${source.replace(/^(\.\.\/)+/, '')}:${line}:${column}`;
}

it.each([[[]], [['minify']]])('leads to the column, past a rewritten url(), with %j', async (filters) => {
  const files = {
    'a.css': '@import "b.css" print; .a { background: url(i.png); z-index: 7 }',
    'b.css': '.b { order: 3 }',
    'i.png': 'I',
  };
  const result = await built(files, { css: './a.css', filters });
  const [css] = result.css;
  expect(positionOf(result, css, 'order')).toBe('b.css:1:5');
  expect(positionOf(result, css, 'z-index')).toBe(`a.css:1:${files['a.css'].indexOf('z-index')}`);
});

it.each([[[]], [['minify']]])('gives no source for what joining adds, with %j', async (filters) => {
  const files = { 'a.css': '.a { top: 0 } @import "b.css" print;', 'b.css': '.b { order: 3 }' };
  const result = await built(files, { css: './a.css', filters });
  expect(positionOf(result, result.css[0], '@media')).toBe(null);
});

it('names the column of a mistake inside a word of joined files', async () => {
  const files = { 'a.ts': 'let a = 1;', 'b.ts': 'let b = "never closed\n' };
  expect((await failureOf(built(files, { js: './*.ts' }))).message).toMatch(/b\.ts:1:22: /);
});

it('has a map for empty sources', async () => {
  const { js, css, read } = await built(
    { 'a.js': '', 'b.hbs': '', 'a.css': '' },
    { js: ['./a.js', './b.hbs'], css: './a.css' },
  );
  for (const { text } of [...js, ...css])
    expect(JSON.parse(read(/sourceMappingURL=(\S+)/.exec(text)[1])).version).toBe(3);
});

it("passes over a segment of a filter's map that names no source of it", async () => {
  const filters = new FilterManager();
  const map = { sources: ['a.js'], mappings: 'AAAA;AKAA' };
  filters.set('odd', { name: 'odd', apply: ({ text }) => ({ text, map }) });
  const files = { 'a.js': 'first();\nsecond();' };
  const result = await built(files, { js: './a.js', filters: ['odd', 'minify'] }, { filters });
  expect(positionOf(result, result.js[0], 'first')).toBe('a.js:1:0');
  expect(positionOf(result, result.js[0], 'second')).toBe(null);
});
