import { join } from 'node:path';
import { AssetCache, AssetCollection, FileAsset, FilesystemCache, StringAsset, sass } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { folderWith, writeFiles } from '../helpers/files.js';

const dumped = async (asset, filter) => String(await asset.dump(filter));
const append = (suffix) => ({ name: 'append', apply: ({ text }) => text + suffix });

describe('AssetCache', () => {
  function counting(cacheKey) {
    const filter = { name: 'count', cacheKey, runs: 0, apply: ({ text }) => `${text}${++filter.runs}` };
    return filter;
  }

  it('runs the filters only on the first dump, until the source changes', async () => {
    const root = folderWith({ 'a.txt': 'a' });
    const asset = new AssetCache(
      new FileAsset(join(root, 'a.txt'), [counting()]),
      new FilesystemCache(join(root, 'cache')),
    );
    expect([await dumped(asset), await dumped(asset), await dumped(asset)]).toEqual(['a1', 'a1', 'a1']);
    writeFiles(root, { 'a.txt': 'b' });
    expect(await dumped(asset)).toBe('b2');
  });

  it('shares results between filters only by their cacheKey', async () => {
    const cache = new Map();
    const dump = (filter) => dumped(new AssetCache(new StringAsset('a', [filter]), cache));
    expect([await dump(append('1')), await dump(append('2'))]).toEqual(['a1', 'a2']);
    const filters = [counting('x'), counting('x'), counting('y')];
    for (const filter of filters) await dump(filter);
    expect(filters.map(({ runs }) => runs)).toEqual([1, 0, 1]);
  });

  it('follows the files that a filter read, also inside a collection', async () => {
    const root = folderWith({ 'a.scss': '@use "b";', '_b.scss': 'b{top:1px}', 'note.txt': '/*x*/' });
    const filter = counting();
    const noted = {
      name: 'noted',
      apply: (input) => `${input.dependOn('note.txt') ?? input.text}/*${filter.apply({ text: '' })}*/`,
    };
    const all = new AssetCollection([
      new AssetCache(new FileAsset(join(root, 'a.scss'), [sass(), noted]), new Map()),
    ]);
    await all.dump();
    expect(await dumped(all)).toMatch(/1px[\s\S]*\/\*1\*\//);
    writeFiles(root, { '_b.scss': 'b{top:2px}' });
    expect(await dumped(all)).toMatch(/2px[\s\S]*\/\*2\*\//);
    writeFiles(root, { 'note.txt': '' });
    expect(await dumped(all)).toContain('/*3*/');
  });
});
