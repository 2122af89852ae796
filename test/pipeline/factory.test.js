import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  AssetFactory,
  AssetManager,
  AssetWriter,
  CacheBustingWorker,
  FileAsset,
  FilterManager,
  LazyAssetManager,
  minify,
  StringAsset,
  sass,
} from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { failureOf, runScripts, snapshotOf } from '../helpers/building.js';
import { folderWith, writeFiles } from '../helpers/files.js';

function setUp(debug) {
  const root = folderWith({
    'reset.css': 'html { margin: 0 }',
    'css/src/a.scss': '@use "x";\na { top: x.$x }',
    'css/src/_x.scss': '$x: 1px;',
    'js/a.js': 'log.push(1)',
    'js/b.js': 'log.push(2)',
  });
  const assets = new AssetManager();
  assets.set('reset', new FileAsset(join(root, 'reset.css')));
  const filters = new FilterManager();
  filters.set('scss', sass());
  filters.set('cssmin', minify());
  const factory = new AssetFactory(root, debug);
  factory.setAssetManager(assets);
  factory.setFilterManager(filters);
  const css = (options) => factory.createAsset(['@reset', 'css/src/*.scss'], ['scss', '?cssmin'], options);
  return { root, factory, assets, css };
}

describe('AssetFactory', () => {
  it('makes an asset of references, globs and the names of filters', async () => {
    expect(String(await (await setUp().css()).dump())).toBe('html{margin:0}a{top:1px}\n');
  });

  it('leaves out optional filters in debug mode, however it is set', async () => {
    const later = setUp();
    later.factory.setDebug(true);
    for (const asset of [setUp(true).css(), later.css(), setUp().css({ debug: true })])
      expect(String(await (await asset).dump())).toBe('html { margin: 0 }\na {\n  top: 1px;\n}\n');
  });

  it('takes one string for a list, and knows the built-in filters', async () => {
    const { factory } = setUp();
    expect(String(await (await factory.createAsset('js/*', 'minify')).dump())).toBe(
      'log.push(1),log.push(2);\n',
    );
    expect(runScripts([await (await factory.createAsset(['js/b.js', 'js/a.js'])).dump()]).log).toEqual([
      2, 1,
    ]);
    expect((await failureOf(factory.createAsset('js/*', 'scs'))).message).toMatch(/Did you mean "scss"/);
  });

  it('adds the compiler that an extension calls for, also for each leaf', async () => {
    const asset = await setUp().factory.createAsset('css/src/*', 'cssmin');
    const dumps = [String(await asset.dump())];
    for await (const leaf of asset) dumps.push(String(await leaf.dump()));
    expect(dumps).toEqual(['a{top:1px}\n', 'a{top:1px}\n']);
  });

  it('gives a target path from the options, or else from the inputs', async () => {
    const { css } = setUp();
    const targets = [{}, { name: 'all' }, { output: 'css/*.min.css', name: 'all' }];
    expect(await Promise.all(targets.map(async (options) => (await css(options)).getTargetPath()))).toEqual([
      expect.stringMatching(/^assets\/[\da-f]{8}\.css$/),
      'assets/all.css',
      'css/all.min.css',
    ]);
  });

  it('lets a worker change or replace each asset', async () => {
    const { factory, css } = setUp();
    factory.addWorker({ process: async (asset) => new StringAsset(`/* ${(await asset.dump()).length} */`) });
    factory.addWorker({ process: (asset) => asset.setTargetPath('other.css') });
    const asset = await css();
    expect([String(await asset.dump()), asset.getTargetPath()]).toEqual(['/* 25 */', 'other.css']);
  });

  it('names an asset by its final bytes with a CacheBustingWorker', async () => {
    const target = async ({ factory, css }) => {
      factory.addWorker(new CacheBustingWorker());
      return (await css({ output: 'css/all.css' })).getTargetPath();
    };
    const changed = setUp();
    writeFiles(changed.root, { 'css/src/_x.scss': '$x: 2px;' });
    const [first, same, other] = [await target(setUp()), await target(setUp()), await target(changed)];
    expect(first).toMatch(/^css\/all-[\da-f]{12}\.css$/);
    expect([same === first, other === first]).toEqual([true, false]);
  });
});

describe('AssetWriter', () => {
  it("writes a manager's assets at their target paths, and in debug mode their leaves too", async () => {
    const { root, assets, css } = setUp(true);
    assets.set('all', await css({ output: 'css/all.css' }));
    await new AssetWriter(join(root, 'web')).writeManagerAssets(assets);
    expect(Object.keys(snapshotOf(join(root, 'web'))).sort()).toEqual([
      'css/all.css',
      'css/all_a_2.css',
      'css/all_reset_1.css',
    ]);
    expect(readFileSync(join(root, 'web/css/all_reset_1.css'), 'utf8')).toBe('html { margin: 0 }');
  });

  it.each([[null], ['../out.js'], ['a/../../out.js'], ['..\\out.js'], ['C:\\out.js'], ['']])(
    'refuses the target path %j',
    async (path) => {
      const asset = new StringAsset('a');
      asset.setTargetPath(path);
      const root = folderWith();
      expect((await failureOf(new AssetWriter(join(root, 'web')).writeAsset(asset))).code).toBe(
        'ERR_INVALID_TARGET',
      );
      expect(snapshotOf(root)).toEqual({});
    },
  );

  it('writes nothing if one asset fails', async () => {
    const { root, assets, factory } = setUp();
    assets.set('good', await factory.createAsset('js/*'));
    assets.set('bad', await factory.createAsset('gone.js'));
    await failureOf(new AssetWriter(join(root, 'web')).writeManagerAssets(assets));
    expect(existsSync(join(root, 'web'))).toBe(false);
  });
});

describe('LazyAssetManager', () => {
  it('reads a resource only when asked, and makes each asset once', async () => {
    const { root } = setUp();
    const manager = new LazyAssetManager(new AssetFactory(root));
    let reads = 0;
    manager.set('first', new FileAsset(join(root, 'js/b.js')));
    manager.setLoader('json', { load: (resource) => ++reads && JSON.parse(resource.getContent()) });
    manager.addResource(
      { path: 'assets.json', getContent: () => '{ "all": { "inputs": ["@first", "js/*"] } }' },
      'json',
    );
    expect(reads).toBe(0);
    const all = await manager.get('all');
    expect(runScripts([await all.dump()]).log).toEqual([2, 1]);
    expect([await manager.get('all'), manager.getNames(), reads]).toEqual([all, ['first', 'all'], 1]);
  });

  it('shows a cycle of formulae, and names a loader that is missing', async () => {
    const factory = new AssetFactory(folderWith());
    factory.addWorker(new CacheBustingWorker());
    const manager = new LazyAssetManager(factory);
    manager.setFormula('a', { inputs: ['@b'] });
    manager.setFormula('b', { inputs: ['@a'] });
    expect((await failureOf(manager.get('a'))).message).toContain('@a → @b → @a');
    manager.addResource([], 'php');
    expect((await failureOf(manager.get('a'))).code).toBe('ERR_UNKNOWN_LOADER');
  });
});
