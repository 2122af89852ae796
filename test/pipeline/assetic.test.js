import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  AssetCache,
  AssetCollection,
  AssetFactory,
  AssetManager,
  AssetReference,
  AssetWriter,
  CacheBustingWorker,
  cssembed,
  cssimport,
  cssrewrite,
  DirectoryResource,
  FileAsset,
  FilterManager,
  GlobAsset,
  LazyAssetManager,
  less,
  minify,
  sass,
  TemplateResource,
} from 'assetry/pipeline';
import { NunjucksFormulaLoader, setupTwig, TwigFormulaLoader } from 'assetry/templates';
import nunjucks from 'nunjucks';
import Twig from 'twig';
import { describe, expect, it } from 'vitest';
import { watchWarnings } from '../helpers/encodings.js';
import { folderWith } from '../helpers/files.js';

const FILES = {
  'js/a.js': 'var a = 1;',
  'styles.less': '@c: red; a { color: @c }',
  'css/main.css': '@import "parts/b.css"; a{background:url(a.png)}',
  'css/parts/b.css': 'b{background:url(b.png)}',
  'css/a.png': 'A',
  'css/parts/b.png': 'B',
  'views/page.twig': "{% stylesheets 'styles.less' filter='?yui_css' output='all.css' %}{% endstylesheets %}",
};

describe('calls that are ported from Assetic', () => {
  it.each([
    [[], /^all-[\da-f]{12}\.js$/],
    [['_'], /^all_[\da-f]{12}\.js$/],
  ])('give a CacheBustingWorker a manager and %j', async (rest, name) => {
    const factory = new AssetFactory(folderWith(FILES));
    factory.addWorker(new CacheBustingWorker(new LazyAssetManager(factory), ...rest));
    expect((await factory.createAsset('js/*', [], { output: 'all.js' })).getTargetPath()).toMatch(name);
  });

  it.each([
    [
      [cssrewrite(), cssimport()],
      ['../../css/parts/b.png', '../../css/a.png'],
    ],
    [
      [cssimport(), cssrewrite(), cssrewrite()],
      ['../../css/parts/b.png', '../../css/a.png'],
    ],
    [
      [cssrewrite(), cssimport(), cssembed()],
      ['data:image/png;base64,Qg==', 'data:image/png;base64,QQ=='],
    ],
  ])('list cssrewrite anywhere (%#)', async (filters, urls) => {
    const root = folderWith(FILES);
    const file = (own) => new FileAsset(join(root, 'css/main.css'), own, root);
    for (const asset of [
      file(filters),
      new AssetCollection([file(filters.slice(0, 1))], filters.slice(1), root),
    ]) {
      asset.setTargetPath('out/deep/all.css');
      expect(String(await asset.dump()).match(/(?<=url\()[^)]+/g)).toEqual(urls);
    }
  });

  it('cascade the filters of a collection to its leaves', async () => {
    const root = folderWith(FILES);
    const leaves = [
      new FileAsset(join(root, 'styles.less'), [less()]),
      new GlobAsset(join(root, 'css/parts/*.css')),
    ];
    const dumps = [];
    for await (const leaf of new AssetCollection(leaves, [minify()]))
      dumps.push(String(await leaf.dump()).trim());
    expect(dumps).toEqual(['a{color:red}', 'b{background:url(b.png)}']);
  });

  it.each([
    ['a pattern with delimiters', (views) => new DirectoryResource(views, '/\\.TWIG$/i')],
    ['a folder and a name', (views) => new TemplateResource(views, 'page.twig')],
  ])('find templates by %s, and write their assets', async (_, resourceIn) => {
    const root = folderWith(FILES);
    const [factory, filters] = [new AssetFactory(root), new FilterManager()];
    filters.set('yui_css', minify());
    factory.setFilterManager(filters);
    const manager = new LazyAssetManager(factory);
    manager.set('jquery', new FileAsset(join(root, 'js/a.js')));
    manager.setLoader('twig', new TwigFormulaLoader(Twig));
    manager.addResource(resourceIn(join(root, 'views')), 'twig');
    await new AssetWriter(join(root, 'web')).writeManagerAssets(manager);
    expect(readdirSync(join(root, 'web'))).toEqual(['all.css']);
    expect(readFileSync(join(root, 'web/all.css'), 'utf8')).toBe('a{color:red}\n');
  });

  it('give a loader the environment', () => {
    const env = new nunjucks.Environment([], { tags: { variableStart: '<$', variableEnd: '$>' } });
    const formulae = new NunjucksFormulaLoader(env).load({
      path: 'a.njk',
      getContent: () => "<$ image('a.png') $>",
    });
    expect(Object.values(formulae)).toMatchObject([{ inputs: ['a.png'] }]);
  });

  it('are told that a PHP template builds nothing', async () => {
    const warnings = watchWarnings();
    new TwigFormulaLoader(Twig).load({
      path: 'a.php',
      getContent: () => "<?php echo assetic_javascripts('js/*') ?>",
    });
    expect(await warnings()).toEqual([
      expect.stringContaining('a.php:1:12: nothing is built for assetic_javascripts()'),
    ]);
  });

  const factory = () => new AssetFactory('.');
  it.each([
    [() => new CacheBustingWorker(factory()), 'Got an instance of AssetFactory. Pass a separator'],
    [() => new TwigFormulaLoader(factory()), 'Pass the "twig" package'],
    [() => setupTwig(Twig, factory()), 'Pass a Site'],
    [() => new TemplateResource({}, 'a.twig'), 'its folder and its name'],
    [() => new DirectoryResource('.', '/a/x'), 'Pass a regular expression'],
    [() => new AssetCache(new FileAsset('a.js'), '/cache'), 'new FilesystemCache(folder)'],
    [() => new AssetReference('jquery', new AssetManager()), 'Pass an AssetManager'],
    [() => factory().addWorker(CacheBustingWorker), 'new CacheBustingWorker()'],
    [() => factory().createAsset('a.js', [minify()]), 'Pass the name'],
    [() => factory().createAsset([new FileAsset('a.js')]), 'Pass a path'],
    [() => factory().createAsset('a.js', 'yui_js'), 'There is no filter "yui_js"'],
    [() => new LazyAssetManager(factory()).addResource('a.twig', 'twig'), 'Pass a TemplateResource'],
    [
      () => new LazyAssetManager(factory()).setFormula('a', [['a.js'], [], {}]),
      '{ inputs, filters, options }',
    ],
    [() => sass('/path/to/parser/scss'), 'takes an object of options'],
  ])('say why not: %s', async (call, message) => {
    await expect(async () => call()).rejects.toThrow(message);
  });
});
