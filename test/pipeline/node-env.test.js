import { minify, StringAsset } from 'assetry/pipeline';
import { NunjucksFormulaLoader } from 'assetry/templates';
import { describe, expect, it } from 'vitest';
import { buildIn, built, originOf, projectWith, runScripts } from '../helpers/building.js';

const READ = 'log.push(process.env.NODE_ENV);';
const logOf = ({ js }) => runScripts(js).log;

describe('process.env.NODE_ENV in a classic script', () => {
  it.each([
    [[], false, 'production'],
    [['minify'], false, 'production'],
    [['minify'], true, 'development'],
    [['?minify'], true, 'development'],
  ])('with the filters %j and debug %s is %s', async (filters, debug, mode) => {
    const files = {
      'js/a.js': `${READ} log.push(process?.env?.["NODE_ENV"]);`,
      'js/b.ts': 'declare const process: any; var seen: string = process.env.NODE_ENV!;',
      'js/c.ts': 'log.push(seen as string);',
    };
    const result = await built(files, { js: './js/*', filters }, { debug });
    expect([logOf(result), result.warnings]).toEqual([[mode, mode, mode], []]);
  });

  it('stays in strings, in other objects, where process is a local, and where it is assigned', async () => {
    const text = `var own = { env: { NODE_ENV: "own" } }, job = { process: own };
      log.push("process.env.NODE_ENV", job.process.env.NODE_ENV);
      (function (process) { ${READ} })(own);
      (function () { if (own) { var process = own; } ${READ} })();
      { const { process } = job; ${READ} }
      try { throw own; } catch (process) { ${READ} }
      try { process.env.NODE_ENV = "x"; [process.env.NODE_ENV] = []; process.env.NODE_ENV++; } catch {}
      log.push(\`\${process.env.NODE_ENV}\`); last();
      function last() {}`;
    const result = await built({ 'a.js': text }, { js: './a.js' });
    expect(logOf(result)).toEqual(['process.env.NODE_ENV', ...Array(5).fill('own'), 'production']);
    expect(originOf(result, result.js[0], 'last()')).toBe('a.js:8');
  });

  it.each([
    ['minify', { 'process.env.NODE_ENV': '"staging"' }],
    ['typescript', { 'process.env.NODE_ENV': '"staging"' }],
    ['minify', { 'process.env': '{"NODE_ENV":"staging"}' }],
  ])("gives way to %s's define %j", async (name, define) => {
    const result = await built(
      { 'js/a.js': READ, 'js/b.ts': READ },
      { js: './js/*', filters: [{ name, options: { define } }] },
    );
    expect(logOf(result)).toEqual(['staging', 'staging']);
  });

  it("follows the mode of a template's tag", async () => {
    const tags =
      '{% javascripts "a.js" %}{% endjavascripts %}{% javascripts "b.js", debug=true %}{% endjavascripts %}';
    const root = projectWith({ 'a.js': READ, 'b.js': READ, 'a.njk': tags }, null, {
      build: { templates: '*.njk' },
    });
    const result = await buildIn(root, { loaders: { njk: new NunjucksFormulaLoader() } });
    expect(logOf(result).sort()).toEqual(['development', 'production']);
  });

  it('stays in an asset that is dumped outside a build', async () => {
    expect(String(await new StringAsset(READ, [minify()]).dump())).toContain('process.env.NODE_ENV');
  });
});
