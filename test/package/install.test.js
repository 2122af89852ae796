// The package as users get it: installed outside the checkout, from a tarball and from git.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { makeFolder, ROOT, release, removeFolder, under, writeFiles } from '../helpers/files.js';

const scratch = makeFolder();
afterAll(() => removeFolder(scratch));

async function succeed(cwd, program, ...args) {
  const { status, stdout, stderr } = await run(program, args, { cwd });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const sources = {
  async tarball() {
    await succeed(ROOT, 'npm', 'pack', '--pack-destination', scratch);
    return join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith('.tgz')),
    );
  },
  git: () => `git+${pathToFileURL(ROOT)}`,
};

const TAG = /^<script src="\/js\/lib-1.0.0.js" .*integrity="sha384-/;
const use = "console.log(String(new ResourceManager('vendor').getJavaScript('acme', 'lib', 'lib', 1)));";

const coreTypes = `
import { AssetryError, type Page, ResourceManager, Site, validate } from 'assetry';
import { parse } from 'parse5';
const rm = new ResourceManager(['vendor'], { onError: (error: AssetryError) => error.code });
const script = rm.requireJavaScript('acme', 'lib', 'lib', 1);
export const texts: string[] = [script.descriptor.version, script.generateScriptDomNode(parse('')).attrs[0]?.name ?? ''];
export const page: Page = new Site({ bundles: { a: { js: [{ src: '/a.js', defer: true }] } } }).page().add('a');
export const line: number | undefined = validate(['vendor']).findings[0]?.line;
// @ts-expect-error The result may be null.
rm.getCSS('acme', 'lib', 'lib', 1).generateLinkString();
// @ts-expect-error A parse5 element is no W3C element.
script.generateScriptDomNode(parse('')).setAttribute('a', 'b');`;

const domTypes = `
import { ResourceManager } from 'assetry';
const rm = new ResourceManager(new URL('file:///vendor'));
export const script: HTMLScriptElement = rm.requireJavaScript('acme', 'lib', 'lib', 1).generateScriptDomNode(document);
export const link: HTMLLinkElement = rm.requireCSS('acme', 'lib', 'lib', 1).generateLinkDomNode(document);`;

const nodeTypes = `
import { createServer } from 'node:http';
import { Site } from 'assetry';
import { AssetCollection, FileAsset, minify } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { renderView } from 'assetry/templates';
const site = Site.load();
createServer(new ResourceServer(site).handle);
export const html: string = renderView(site.page(), (page) => page.render());
export const bytes: Promise<Uint8Array> = new AssetCollection([new FileAsset('a.js')], [minify()]).dump();`;

describe.each(Object.keys(sources))('installed from a %s', (source) => {
  const app = join(scratch, source);
  beforeAll(async () => {
    writeFiles(app, { 'package.json': { type: 'module' }, ...under('vendor', release()) });
    await succeed(app, 'npm', 'install', '--prefer-offline', await sources[source]());
  });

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

  it.each([
    ['no typings at all', coreTypes, [], []],
    ['DOM typings', domTypes, ['dom'], []],
    ["Node's typings", nodeTypes, [], ['node']],
  ])('has types that compile in a strict project with %s', async (_, code, lib, types) => {
    for (const name of types.length > 0 ? ['@types/node', 'undici-types'] : []) {
      cpSync(join(ROOT, 'node_modules', name), join(app, 'node_modules', name), { recursive: true });
    }
    const strict = { strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false };
    const compilerOptions = { ...strict, noEmit: true, module: 'nodenext', lib: ['es2022', ...lib], types };
    writeFiles(app, { 'use.ts': code, 'tsconfig.json': { compilerOptions, files: ['use.ts'] } });
    await succeed(app, join(ROOT, 'node_modules/.bin/tsc'));
  });
});

it('passes publint', async () => {
  expect(await succeed(ROOT, join(ROOT, 'node_modules/.bin/publint'), '--strict')).toContain('All good');
});
