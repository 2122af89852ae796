import { join } from 'node:path';
import { command, cssembed, FileAsset, FilterManager, minify, StringAsset, sass } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { built, failureOf, originOf, runScripts } from '../helpers/building.js';
import { folderWith, thrownBy } from '../helpers/files.js';

const through = async (text, ...filters) => String(await new StringAsset(text, filters).dump());
const node = (code, ...args) => [process.execPath, '-e', code, ...args];

describe('command', () => {
  it('pipes much content through a program, with its arguments as they are', async () => {
    const filter = command(
      node('process.stdout.write(process.argv[1]); process.stdin.pipe(process.stdout)', '$HOME; `x` *'),
    );
    expect(await through('a'.repeat(1e6), filter)).toBe(`$HOME; \`x\` *${'a'.repeat(1e6)}`);
  });

  it('can be the compiler of a type, and leaves other types alone', async () => {
    const options = { command: node('console.log("log.push(2)")'), accepts: ['elm'], produces: 'js' };
    const { js } = await built(
      { 's/a.js': 'log.push(1)', 's/b.elm': '?' },
      { js: './s/*', filters: [{ name: 'command', options }] },
    );
    expect(runScripts(js).log).toEqual([1, 2]);
  });

  it.each([
    [node('console.error("bad input"); process.exit(3)'), /status 3:\nbad input/],
    [['absent-program'], /"absent-program" cannot be started \(ENOENT\)\. Install it/],
    [['absent-program --flag'], /each argument as items of a list/],
    [{ command: node('setInterval(() => {}, 1000)'), timeout: 200 }, /did not end within 200 ms/],
  ])('reports the failure of %j', async (given, message) => {
    const error = await failureOf(through('a'.repeat(1e6), command(given)));
    expect(error.code).toBe('ERR_FILTER_FAILED');
    expect(error.message).toMatch(message);
  });
});

describe("a user's filter", () => {
  it('is named where its source map is not JSON', async () => {
    const error = await failureOf(through('a', { name: 'mine', apply: () => ({ text: 'b', map: 'b.map' }) }));
    expect(error.code).toBe('ERR_FILTER_FAILED');
    expect(error.message).toMatch(/"mine" returned a source map that is not JSON/);
  });

  it('can be named in the config, and its map is followed', async () => {
    const filters = new FilterManager();
    const map = { sources: ['a.js'], mappings: ';AAAA;AACA' };
    filters.set('banner', {
      name: 'banner',
      accepts: ['.js'],
      apply: ({ text }) => ({ text: `/*! Acme */\n${text}`, map }),
    });
    const result = await built(
      { 'a.js': 'one();\ntwo();', 'a.css': 'a{top:0}' },
      { js: './a.js', css: './a.css', filters: ['banner', 'minify'] },
      { filters },
    );
    expect(result.outputs.map(({ text }) => text.includes('Acme'))).toEqual([false, true]);
    expect(originOf(result, result.js[0], 'two')).toBe('a.js:2');
  });

  it('is named with the file when it fails or gives nothing', async () => {
    const file = join(folderWith({ 'a.js': '' }), 'a.js');
    const failure = (apply) => failureOf(new FileAsset(file, [{ name: 'mine', apply }]).dump());
    expect((await failure(() => Promise.reject(new Error('no')))).message).toMatch(
      /a\.js: the filter "mine" failed: no/,
    );
    expect((await failure(() => {})).message).toMatch(/gave no result/);
  });
});

it('a mistake in options is refused', async () => {
  expect(thrownBy(() => cssembed({ maxbytes: 1 })).message).toMatch(/Did you mean "maxBytes"/);
  expect(thrownBy(() => sass({ loadPaths: 'lib' })).message).toMatch(/a list of strings for "loadPaths"/);
  expect(thrownBy(() => command({})).message).toMatch(/needs a program/);
  expect((await failureOf(through('a()', minify({ tagret: 'es2017' })))).code).toBe('ERR_INVALID_FILTER');
});

it('takes the text that a filter puts in the result of a built-in one', async () => {
  const apply = async (input) => {
    const result = await minify().apply(input);
    return { ...result, text: `/* Acme */${result.text}` };
  };
  const asset = new StringAsset('log( 1 )', [{ name: 'banner', apply }], null, 'a.js');
  expect(String(await asset.dump())).toBe('/* Acme */log(1);\n');
});
