import { spawn } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { lastBuild, linkPackages, projectWith } from '../helpers/building.js';
import { assetry, CLI, run } from '../helpers/command.js';
import { folderWith, integrityOf, ROOT, writeFiles } from '../helpers/files.js';

const APP = { js: './js/*.js', css: './a.css', filters: '?minify' };
const FILES = { 'js/a.js': 'log("one");', 'a.css': 'a { background: url(i.png) }', 'i.png': 'I' };

function start(root, ...args) {
  const child = spawn(process.execPath, [CLI, 'build', ...args], { cwd: root });
  onTestFinished(() => child.kill());
  const seen = { stderr: '' };
  child.stdout.resume();
  child.stderr.on('data', (text) => {
    seen.stderr += text;
  });
  return seen;
}

describe('assetry build', () => {
  it('prints each output with its sizes, and what it pruned', async () => {
    const root = projectWith(FILES, APP);
    const first = await assetry(root, ['build']);
    expect(first).toMatchObject({ status: 0, stderr: '' });
    expect(first.stdout).toMatch(/^app-\w{12}\.js +\d+ B +gzip +\d+ B$/m);
    expect(first.stdout).toContain('Built 5 files in public/build: 5 written.');
    expect((await assetry(root, ['build', '--debug', '--prune'])).stdout).toContain('4 written, 4 removed.');
  });

  it('prints JSON, for a config in another folder and with its templates', async () => {
    const files = { ...FILES, 'v/a.html': '{% image "i.png" output="img/*" %}{% endimage %}' };
    const root = projectWith(files, null, { build: { templates: 'v/*' } });
    const { stdout } = await assetry(folderWith(), [
      'build',
      '--config',
      join(root, 'assetry.config.json'),
      '--format',
      'json',
    ]);
    expect(JSON.parse(stdout).files).toEqual([
      {
        file: expect.stringMatching(/^img\/i-/),
        integrity: integrityOf('I'),
        written: true,
        size: 1,
        gzip: expect.any(Number),
      },
    ]);
  });

  it('exits with 1 and no stack trace for a mistake, and with 2 for wrong usage', async () => {
    const root = projectWith({ ...FILES, 'js/b.js': '\nvar = 1' }, APP);
    expect(await assetry(root, ['build'])).toEqual({
      status: 1,
      stdout: '',
      stderr:
        'error: js/b.js:2:5: Unexpected token. Correct the source at this place.\n  2 | var = 1\n    |     ^\n',
    });
    expect((await assetry(root, ['build', '--minify'])).status).toBe(2);
    expect((await assetry(folderWith(), ['build'])).stderr).toMatch(
      /no assetry\.config\.json in this folder/,
    );
  });

  it('leaves a site that loads no engine', async () => {
    const root = projectWith({ 'a.ts': 'a()', 'a.scss': 'a{top:0}' }, { js: './a.ts', css: './a.scss' });
    await assetry(root, ['build']);
    const script = `const { Site } = require('assetry');
      for (const entry of ['server', 'templates', 'pipeline']) require('assetry/' + entry);
      const html = Site.load(process.argv[1]).page().add('app').render();
      console.log(JSON.stringify({ html, loaded: Object.keys(require.cache) }));`;
    const { stdout } = await run(
      process.execPath,
      ['--input-type=commonjs', '-e', script, join(root, 'assetry.config.json')],
      { cwd: ROOT },
    );
    const { html, loaded } = JSON.parse(stdout);
    const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const engines = Object.keys(peerDependencies).filter((name) =>
      loaded.some((file) => file.includes(join('node_modules', name, '/'))),
    );
    expect([html.match(/integrity=/g).length, engines]).toEqual([2, []]);
  });

  it('needs no engine for plain files, names a missing one, and finds it in the project', async () => {
    const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const alone = linkPackages(folderWith(), ...Object.keys(dependencies));
    for (const part of ['dist', 'package.json'])
      cpSync(join(ROOT, part), join(alone, part), { recursive: true });
    const root = projectWith(FILES, APP);
    const build = (...args) =>
      run(process.execPath, [join(alone, 'dist/cli.js'), 'build', ...args], {
        cwd: root,
        env: { NODE_PATH: '' },
      });
    expect((await build('--debug')).status).toBe(0);
    expect((await build()).stderr).toMatch(
      /^error: The filter "minify" needs .* npm install --save-dev esbuild\n$/,
    );
    linkPackages(root, 'esbuild');
    expect((await build()).status).toBe(0);
  });
});

it('--watch follows sources, what they read and the config, and outlives errors', async () => {
  const root = projectWith(
    { 'a.scss': '@use "parts/b";', 'js/a.ts': 'import "../lib/gone"' },
    { css: './a.scss', js: './js/*.ts' },
  );
  const watcher = start(root, '--watch');
  const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
  const shows = (text) =>
    until(() =>
      expect(
        lastBuild(root)
          .outputs.map((output) => output.text)
          .join(''),
      ).toContain(text),
    );
  await until(() => expect(watcher.stderr).toMatch(/a\.ts:1:8: [\s\S]*a\.scss:1:1: /));

  writeFiles(root, { 'parts/_b.scss': '.first{top:0}', 'lib/gone.ts': 'log("found")' });
  await shows('.first');
  writeFiles(root, { 'lib/gone.ts': 'log(' });
  await until(() => expect(watcher.stderr).toContain('gone.ts:1:5: '));
  writeFiles(root, { 'lib/gone.ts': 'log("mended")' });
  await shows('mended');
  writeFiles(root, { 'js/b.ts': 'log("added")' });
  await shows('added');
  writeFiles(root, { 'assetry.config.json': '{' });
  await until(() => expect(watcher.stderr).toContain('is not valid JSON'));
  writeFiles(root, { 'assetry.config.json': { bundles: { app: { css: './a.scss', filters: 'minify' } } } });
  await shows('.first{top:0}');
});
