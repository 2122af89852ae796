// The published types and package.json, as TypeScript and the packaging linters see them.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, inject, it } from 'vitest';
import { makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';
import { installIn, succeed } from './app.js';

const tools = inject('tools');
const COMPILERS = {
  current: join(ROOT, 'node_modules/typescript/bin/tsc'),
  5: join(tools, 'typescript5/bin/tsc'),
};

const app = makeFolder();
afterAll(() => removeFolder(app));
beforeAll(async () => {
  await installIn(app, {});
  for (const name of ['@types/node', 'undici-types'])
    cpSync(join(ROOT, 'node_modules', name), join(app, 'node_modules', name), { recursive: true });
});

function compile(compiler, files, options) {
  const strict = {
    strict: true,
    exactOptionalPropertyTypes: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
  };
  const compilerOptions = { ...strict, noEmit: true, target: 'es2022', lib: ['es2022'], ...options };
  writeFiles(app, { ...files, 'tsconfig.json': { compilerOptions, files: Object.keys(files) } });
  return succeed(app, process.execPath, COMPILERS[compiler]);
}

const coreTypes = `
import { AssetryError, type Page, ResourceManager, Site, validate } from 'assetry';
import { type DefaultTreeAdapterTypes, parse } from 'parse5';
const rm = new ResourceManager(['vendor'], { onError: (error: AssetryError) => error.code });
const script = rm.requireJavaScript('acme', 'lib', 'lib', 1);
export const texts: string[] = [script.descriptor.version, script.generateScriptDomNode(parse('')).attrs[0]?.name ?? ''];
export const page: Page = new Site({ bundles: { a: { js: [{ src: '/a.js', defer: true }] } } }).page().add('a');
export const line: number | undefined = validate(['vendor']).findings[0]?.line;
export const element: DefaultTreeAdapterTypes.Element = script.generateScriptDomNode(parse(''));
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
import { DevServer } from 'assetry/dev';
import { AssetCollection, FileAsset, minify } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { renderView } from 'assetry/templates';
const site = Site.load();
const assets = process.env.NODE_ENV === 'development' ? new DevServer(site) : new ResourceServer(site);
createServer(assets.handle);
export const answer: Promise<Response | number> = assets.fetch(new Request('/'), () => 1);
export const html: string = renderView(site.page(), (page) => page.render());
export const bytes: Promise<Uint8Array> = new AssetCollection([new FileAsset('a.js')], [minify()]).dump();`;

// What `assetry types` writes must reach the lookups, whichever way the package is resolved.
const installedTypes = `
import { ResourceManager } from 'assetry';
declare module 'assetry' {
  interface Installed {
    js: { vendor: 'acme'; product: 'lib'; name: 'lib'; variant: ''; version: '1' };
  }
}
new ResourceManager('vendor').getJavaScript('acme', 'lib', 'lib', 1);
// @ts-expect-error There is no such vendor.
new ResourceManager('vendor').getJavaScript('acne', 'lib', 'lib', 1);`;

it.each([
  ['no typings at all', coreTypes, [], []],
  ['DOM typings', domTypes, ['dom'], []],
  ["Node's typings", nodeTypes, [], ['node']],
])('compiles in a strict project with %s', async (_, code, lib, types) => {
  await compile('current', { 'use.mts': code }, { module: 'nodenext', lib: ['es2022', ...lib], types });
});

it.each([
  ['node10', 'commonjs', '5', ['ts']],
  ['node16', 'node16', '5', ['mts', 'cts']],
  ['nodenext', 'nodenext', 'current', ['mts', 'cts']],
  ['bundler', 'esnext', 'current', ['ts']],
])(
  'has types for every subpath under moduleResolution %s',
  async (moduleResolution, module, compiler, extensions) => {
    const files = Object.fromEntries(extensions.map((extension) => [`use.${extension}`, nodeTypes]));
    for (const extension of extensions) files[`installed.${extension}`] = installedTypes;
    await compile(compiler, files, { module, moduleResolution, types: ['node'] });
  },
);

it('has one type for each class in ES modules and CommonJS', async () => {
  const files = {
    'site.cts': "import { Site } from 'assetry'; export const site = new Site();",
    'use.mts':
      "import type { Site } from 'assetry'; import { site } from './site.cjs'; export const same: Site = site;",
  };
  await compile('current', files, { module: 'nodenext', types: [] });
});

it('passes publint', async () => {
  const publint = join(ROOT, 'node_modules/.bin/publint');
  expect(await succeed(app, publint, '--strict', inject('tarball'))).toContain('All good');
});

it('passes @arethetypeswrong/cli', async () => {
  const attw = join(tools, '@arethetypeswrong/cli/dist/index.js');
  expect(await succeed(app, process.execPath, attw, inject('tarball'))).toContain('No problems found');
});
