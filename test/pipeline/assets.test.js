import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import {
  AssetCollection,
  AssetManager,
  AssetReference,
  cssrewrite,
  FileAsset,
  GlobAsset,
  less,
  minify,
  StringAsset,
  typescript,
} from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { failureOf, runScripts } from '../helpers/building.js';
import { folderWith, thrownBy, writeFiles } from '../helpers/files.js';

const dumped = async (asset, filter) => String(await asset.dump(filter));
const append = (suffix) => ({ name: 'append', apply: ({ text }) => text + suffix });

async function leavesOf(collection) {
  const leaves = [];
  for await (const leaf of collection) leaves.push(leaf);
  return leaves;
}

describe('an asset', () => {
  it('has content, a time, a source root, a source path and a target path', async () => {
    const root = folderWith({ 'js/a.js': 'a()' });
    utimesSync(join(root, 'js/a.js'), 1e9, 1e9);
    const asset = new FileAsset(join(root, 'js/a.js'), [append('!')], root);
    expect([asset.getContent(), asset.getTargetPath()]).toEqual([null, null]);
    await asset.load();
    asset.setTargetPath('out\\a.js');
    expect(String(asset.getContent())).toBe('a()');
    expect(await asset.getLastModified()).toBe(1e9);
    expect([asset.getSourceRoot(), asset.getSourcePath(), asset.getTargetPath()]).toEqual([
      root,
      'js/a.js',
      'out/a.js',
    ]);
    asset.setContent('b()');
    expect(await dumped(asset)).toBe('b()!');
  });

  it('dumps the same each time, and an additional filter only once', async () => {
    const asset = new StringAsset('a', [append('1')]);
    expect([await dumped(asset, append('2')), await dumped(asset)]).toEqual(['a12', 'a1']);
  });

  it('keeps bytes that are no text, alone and in a collection', async () => {
    const bytes = Buffer.from([0xff, 0xfe, 13, 10, 0, 0x80]);
    const file = new FileAsset(join(folderWith({ 'a.bin': bytes }), 'a.bin'));
    expect([await file.dump(), await new AssetCollection([file]).dump()]).toEqual([bytes, bytes]);
  });

  it('names a file that is missing, and a glob that matches nothing', async () => {
    const root = folderWith({ 'app.js': '' });
    expect((await failureOf(new FileAsset(join(root, 'ap.js')).dump())).message).toMatch(
      /ap\.js" does not exist. Did you mean "app.js"/,
    );
    expect((await failureOf(new GlobAsset(join(root, '*.ts')).dump())).code).toBe('ERR_ASSET_NOT_FOUND');
  });

  it('refuses what is not a filter or an asset when it is given', () => {
    expect(thrownBy(() => new StringAsset('', [minify])).message).toMatch(/the function minify/);
    expect(thrownBy(() => new StringAsset('', minify())).code).toBe('ERR_INVALID_ARGUMENT');
    expect(thrownBy(() => new AssetCollection(['a.js'])).code).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('a collection', () => {
  it('joins a sorted glob and a file, each compiled as it needs', async () => {
    const root = folderWith({
      'js (1)/b.js': 'log.push(2)',
      'js (1)/a.js': 'log.push(1)',
      'app.ts': 'const n: number = 3; log.push(n)',
    });
    const js = new AssetCollection(
      [new GlobAsset(join(root, 'js (1)/*')), new FileAsset(join(root, 'app.ts'), [typescript()])],
      [minify()],
    );
    expect(runScripts([await js.dump()]).log).toEqual([1, 2, 3]);
  });

  it("gives its filters to each leaf, after the leaf's own", async () => {
    const root = folderWith({ 'a.less': '@x: 1px; a { top: @x }', 'css/b.css': 'b { top: 2px }' });
    const css = new AssetCollection(
      [new FileAsset(join(root, 'a.less'), [less()]), new GlobAsset(join(root, 'css/*'))],
      [minify()],
    );
    expect(await dumped(css)).toBe('a{top:1px}b{top:2px}\n');
    expect(await Promise.all((await leavesOf(css)).map((leaf) => dumped(leaf)))).toEqual([
      'a{top:1px}\n',
      'b{top:2px}\n',
    ]);
  });

  it('takes each leaf once however it is nested, and leaves the originals alone', async () => {
    const root = folderWith({ 'a.txt': 'a', 'b.txt': 'b' });
    const a = new FileAsset(join(root, 'a.txt'), [append('1')]);
    const all = new AssetCollection(
      [new AssetCollection([a], [append('2')]), new GlobAsset('*.txt', [], root), a],
      [append('3')],
    );
    all.setTargetPath('out/all.txt');
    expect(await dumped(all)).toBe('a123\nb3');
    const leaves = await leavesOf(all);
    expect(leaves.map((leaf) => [leaf.getSourcePath(), leaf.getTargetPath()])).toEqual([
      ['a.txt', 'out/all_a_1.txt'],
      ['b.txt', 'out/all_b_2.txt'],
    ]);
    expect(await dumped(a)).toBe('a1');
  });

  it('has the time of its newest leaf, and sees files that come later', async () => {
    const root = folderWith({ 'a.txt': 'a' });
    const all = new GlobAsset(join(root, '*'));
    await all.dump();
    utimesSync(join(writeFiles(root, { 'b.txt': 'b' }), 'b.txt'), 4e9, 4e9);
    expect([await dumped(all), await all.getLastModified()]).toEqual(['a\nb', 4e9]);
  });

  it('keeps texts without a name from running into each other', async () => {
    const texts = ['var a = log.push(1) // one', '(function () { log.push(2) })()'].map(
      (text) => new StringAsset(text),
    );
    for (const filters of [[], [minify()]])
      expect(runScripts([await new AssetCollection(texts, filters).dump()]).log).toEqual([1, 2]);
    expect(await dumped(new AssetCollection([new StringAsset('a { color: red }')], [minify()]))).toBe(
      'a{color:red}\n',
    );
    expect(await dumped(new AssetCollection())).toBe('');
  });

  it('makes one script of modules and classic scripts, and one module of modules alone', async () => {
    const root = folderWith({
      'a.js': 'leaked = 1',
      'm.ts':
        'import { n } from "./n"; export const strict: boolean = (function () { return !this })(); log.push(n, strict)',
      'n.ts': 'export const n = 2',
    });
    const module = new FileAsset(join(root, 'm.ts'), [typescript()]);
    const mixed = new AssetCollection([module, new FileAsset(join(root, 'a.js'))], [minify()]);
    expect(runScripts([await mixed.dump()])).toEqual({ log: [2, true], leaked: 1 });
    expect(await dumped(new AssetCollection([module]))).toMatch(/var n = 2[\s\S]*export {\s*strict\s*}/);
  });

  it('refuses to make one file of strict and sloppy code', async () => {
    const root = folderWith({ 'a.js': '"use strict"; var a', 'b.js': 'b = 1' });
    const error = await failureOf(new GlobAsset(join(root, '*')).dump());
    expect(error.code).toBe('ERR_CANNOT_JOIN');
    expect(error.message).toMatch(
      /b\.js cannot share a file with .*a\.js: only one of them has "use strict"/,
    );
  });

  it('rewrites links for its target path', async () => {
    const root = folderWith({ 'src/css/a.css': 'a{top:url(../img/a%20b.png?v=1)}' });
    const css = new AssetCollection([new FileAsset(join(root, 'src/css/a.css'), [], root)], [cssrewrite()]);
    css.setTargetPath('out/deep/all.css');
    expect(await dumped(css)).toBe('a{top:url(../../src/img/a%20b.png?v=1)}');
  });
});

describe('a reference', () => {
  it("stands for a manager's asset, which is still taken once", async () => {
    const root = folderWith({ 'jquery.js': 'log.push("jquery")', 'plugin.js': 'log.push("plugin")' });
    const manager = new AssetManager();
    const reference = new AssetReference(manager, 'jquery');
    manager.set('my_plugin', new AssetCollection([reference, new FileAsset(join(root, 'plugin.js'))]));
    manager.set('jquery', new FileAsset(join(root, 'jquery.js')));
    const all = new AssetCollection([manager.get('jquery'), new AssetReference(manager, 'my_plugin')]);
    expect(runScripts([await all.dump()]).log).toEqual(['jquery', 'plugin']);
    expect([reference.getSourcePath(), manager.getNames(), manager.has('x')]).toEqual([
      'jquery.js',
      ['my_plugin', 'jquery'],
      false,
    ]);
    expect(thrownBy(() => manager.get('jqeury')).message).toMatch(/Did you mean "jquery"/);
  });

  it('shows a cycle', async () => {
    const manager = new AssetManager();
    manager.set('a', new AssetCollection([new AssetReference(manager, 'b')]));
    manager.set('b', new AssetReference(manager, 'a'));
    const error = await failureOf(manager.get('a').dump());
    expect(error.code).toBe('ERR_DEPENDENCY_CYCLE');
    expect(error.message).toMatch(/@a → @b → @a|@b → @a → @b/);
  });
});
