// All of this is promised. A name may be added here, and never taken away.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CssResource, JavaScriptResource, Page, ResourceManager, Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { ROOT } from '../helpers/files.js';

const words = (text) => text.trim().split(/\s+/).sort();

it.each(
  Object.entries({
    index: 'AssetryError CssResource FileResource JavaScriptResource Page ResourceManager Site validate',
    server: 'ResourceServer',
    dev: 'DevServer',
    templates:
      'NunjucksFormulaLoader TwigFormulaLoader expressPages fastifyPages honoPages koaPages renderView setupNunjucks setupTwig',
    pipeline: `AssetCache AssetCollection AssetFactory AssetManager AssetReference AssetWriter CacheBustingWorker
    DirectoryResource FileAsset FileResource FilesystemCache FilterManager GlobAsset HttpAsset LazyAssetManager
    StringAsset TemplateResource build coffee command cssembed cssimport cssrewrite handlebars image jsx less minify
    postcss sass stylus svg tailwind typescript`,
  }),
)('the entry point %s has just its exports', async (entry, names) => {
  expect(Object.keys(await import(join(ROOT, `dist/${entry}.js`))).sort()).toEqual(words(names));
});

it("keeps the pipeline's FileResource as a name of TemplateResource", async () => {
  const { FileResource, TemplateResource } = await import('assetry/pipeline');
  expect(FileResource).toBe(TemplateResource);
});

const RESOURCE =
  'getMimeType getChecksum getCrossOrigin getFilePath validateFile getSrcAttribute getIntegrityAttribute getTimestamp getTypeAttribute';

it.each(
  [
    [ResourceManager, 'getJavaScript getCSS requireJavaScript requireCSS getFile reload'],
    [
      JavaScriptResource,
      `${RESOURCE} getAsyncAttribute getDeferAttribute getNoModuleAttribute generateScriptString generateScriptDomNode`,
    ],
    [
      CssResource,
      `${RESOURCE} getRelAttribute getMediaAttribute getHreflangAttribute getReferrerPolicyAttribute generateLinkString generateLinkDomNode`,
    ],
    [Site, 'page define url csp'],
    [
      Page,
      'add script style inlineScript inlineStyle imports title canonical meta property icon link json tag url has delete reset render nodes inject urls toJSON linkHeader csp',
    ],
  ].map(([Class, methods]) => [Class.name, Class, methods]),
)('%s has its methods', (_, Class, methods) => {
  expect(words(methods).filter((name) => typeof Class.prototype[name] !== 'function')).toEqual([]);
});

describe('the command', () => {
  const commands = {
    init: 'format',
    add: 'as module file include bundle no-maps save force format',
    update: 'force format',
    remove: 'force format',
    cdn: 'provider url off verify force format',
    list: 'format',
    types: 'out pages check force',
    tag: 'js css xml nonce prefix',
    validate: 'strict site schema format',
    outdated: 'format',
    audit: 'level format',
    licenses: 'format',
    build: 'debug watch prune force format',
    serve: 'port host',
    publish: 'link prune force format',
  };

  it('has just these commands', async () => {
    expect((await assetry(ROOT, ['--help'])).stdout.match(/(?<=^ {2})\w+(?= \[options\])/gm)).toEqual(
      Object.keys(commands),
    );
  });

  it.each(Object.entries(commands))(
    '%s has just its flags, in --help with an example and in the docs',
    async (name, flags) => {
      const { stdout } = await assetry(ROOT, [name, '--help']);
      expect(stdout.match(/(?<=^ {2}--)[\w-]+/gm).sort()).toEqual(words(`base config ${flags}`));
      expect(stdout).toMatch(new RegExp(`^Examples?:\n  assetry ${name}\\b`, 'm'));
      const row = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8').match(
        new RegExp(`^\\| \\[\`${name}\\b.*`, 'm'),
      )[0];
      expect(row.match(/(?<=`--)[\w-]+/g).sort()).toEqual(words(flags));
    },
  );
});
