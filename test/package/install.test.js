// The package as users get it: installed outside the checkout, from a tarball and from git.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { makeFolder, ROOT, release, removeFolder, under, writeFiles } from '../helpers/files.js';
import { installIn, succeed } from './app.js';

const scratch = makeFolder();
afterAll(() => removeFolder(scratch));

const sources = { tarball: inject('tarball'), git: `git+${pathToFileURL(ROOT)}` };

const TAG = /^<script src="\/js\/lib-1.0.0.js" .*integrity="sha384-/;
const use = "console.log(String(new ResourceManager('vendor').getJavaScript('acme', 'lib', 'lib', 1)));";

describe.each(Object.keys(sources))('installed from a %s', (source) => {
  const app = join(scratch, source);
  beforeAll(() => installIn(app, under('vendor', release()), sources[source]));

  it('works with import, with require and as a command', async () => {
    writeFiles(app, {
      'a.mjs': `import { ResourceManager } from 'assetry'; ${use}`,
      'a.cjs': `const { ResourceManager } = require('assetry'); ${use}`,
    });
    expect(await succeed(app, process.execPath, 'a.mjs')).toMatch(TAG);
    expect(await succeed(app, process.execPath, 'a.cjs')).toMatch(TAG);
    expect(await succeed(app, join(app, 'node_modules/.bin/assetry'), 'tag', 'acme/lib@1')).toMatch(TAG);
  });

  it('has every entry point, and none of the compilers', async () => {
    const entries = [
      'server',
      'pipeline',
      'templates',
      'dev',
      'schemas/descriptor.schema.json',
      'schemas/config.schema.json',
    ];
    await succeed(
      app,
      process.execPath,
      '--input-type=commonjs',
      '-e',
      entries.map((entry) => `require('assetry/${entry}');`).join(''),
    );
    const engines = [
      'esbuild',
      'sass',
      'sass-embedded',
      'less',
      'stylus',
      'coffeescript',
      'tailwindcss',
      'postcss',
      'handlebars',
      'sharp',
      'svgo',
    ];
    expect(engines.filter((name) => existsSync(join(app, 'node_modules', name)))).toEqual([]);
  });

  it('has the licence of each package that is copied into it', () => {
    const dist = join(app, 'node_modules/assetry/dist');
    const notices = readFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), 'utf8');
    const code = readdirSync(dist)
      .filter((name) => name.endsWith('.cjs'))
      .map((name) => readFileSync(join(dist, name), 'utf8'));
    const marks = code.join('\n').matchAll(/^\/\/.* (?:\S*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)/gm);
    const copied = new Set(Array.from(marks, ([, name]) => name));
    expect(copied).toContain('parse5');
    for (const name of copied) expect(notices).toMatch(new RegExp(`^${name} \\d.*\n\n.`, 'm'));
  });
});
