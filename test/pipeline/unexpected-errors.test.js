import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, linkPackages, projectWith } from '../helpers/building.js';
import { folderWith, ROOT, writeFiles } from '../helpers/files.js';

/** The command of a copy of assetry whose package `name` throws as it loads. */
function commandWithBroken(name, code) {
  const home = folderWith({ [`node_modules/${name}/index.js`]: code });
  for (const part of ['dist', 'package.json'])
    cpSync(join(ROOT, part), join(home, part), {
      recursive: true,
      filter: (path) => !path.endsWith('types'),
    });
  const others = readdirSync(join(ROOT, 'node_modules')).filter((other) => other !== name);
  linkPackages(home, ...others);
  return (cwd, ...args) =>
    spawnSync(process.execPath, [join(home, 'dist/cli.js'), ...args], { cwd, encoding: 'utf8' });
}

describe.each(['acorn', 'es-module-lexer'])('a copy of %s that does not load', (name) => {
  it('is no mistake in a source, for build or for add', () => {
    const command = commandWithBroken(name, 'throw new SyntaxError("damaged on disk");');
    const script = 'window.lib = "export";';
    const root = projectWith(
      { 'a.js': script, 'lib/package.json': { name: 'lib', version: '1.0.0' }, 'lib/index.js': script },
      { js: './a.js' },
    );
    for (const { status, stderr } of [command(root, 'build'), command(root, 'add', './lib')]) {
      expect(status).not.toBe(0);
      expect(stderr).toContain('damaged on disk');
      expect(stderr).not.toMatch(/Correct the source|has no main script/);
    }
  });
});

it.each([
  ['is damaged', '{ "name": '],
  ['offers a file that is not there', { exports: { import: './index.js' } }],
])(
  "an engine whose package.json %s is reported, and assetry's own copy does not stand in",
  async (_, text) => {
    const files = { 'a.less': 'a { top: 0 }', 'node_modules/less/package.json': text };
    const error = await failureOf(built(files, { css: './a.less' }));
    expect(error.code).toBe('ERR_MISSING_ENGINE');
    expect(error.message).toMatch(/less is installed, but Node cannot require it/);
  },
);

it('a bug in Handlebars is no mistake in the template', async () => {
  const files = { 'a.hbs': '<p>', 'node_modules/handlebars/index.js': 'exports.precompile = () => null.x;' };
  const error = await failureOf(built(files, { js: './a.hbs' }));
  expect([error.code, error.cause.name]).toEqual(['ERR_FILTER_FAILED', 'TypeError']);
});

it('a bug in a Tailwind plugin is no mistake in the stylesheet', async () => {
  const root = projectWith({ 'a.css': '@plugin "./bug.cjs";' }, { css: './a.css', filters: 'tailwind' });
  writeFiles(root, { 'bug.cjs': 'module.exports = () => null.x;' });
  const error = await failureOf(buildIn(root));
  expect([error.code, error.cause.name]).toEqual(['ERR_FILTER_FAILED', 'TypeError']);
});

it('a lack of file handles is no miss, no unreadable file and no mistake in an import', () => {
  const root = folderWith({ 'a.txt': 'a', 'b.less': 'b { top: 0 }' });
  const script = `
    const { openSync } = require('node:fs');
    const { FileAsset, FilesystemCache, StringAsset, less } = require(process.argv[1]);
    const cache = new FilesystemCache('cache');
    const importer = new StringAsset('@import "b";', [less()], '.', 'a.less');
    const actions = [() => cache.get('key'), () => new FileAsset('a.txt').dump(), () => importer.dump()];
    const { stdout } = process;
    (async () => {
      cache.set('key', 'value');
      for (const action of actions) await action();
      try { for (;;) openSync('a.txt'); } catch {}
      for (const action of actions)
        try { await action(); } catch (error) { stdout.write(error.code + '/' + error.cause?.code + ' '); }
    })();`;
  const limited = ['-c', 'ulimit -n 100; exec "$0" -e "$1" "$2"', process.execPath, script];
  const { stdout } = spawnSync('sh', [...limited, join(ROOT, 'dist/pipeline.cjs')], {
    cwd: root,
    encoding: 'utf8',
  });
  expect(stdout).toBe('EMFILE/undefined EMFILE/undefined ERR_FILTER_FAILED/EMFILE ');
});
