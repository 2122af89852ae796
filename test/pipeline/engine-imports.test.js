import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { AssetCache, command, FileAsset, less, StringAsset, sass, stylus } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { built } from '../helpers/building.js';
import { folderWith, writeFiles } from '../helpers/files.js';

describe('a cached stylesheet is compiled again after', () => {
  const withLibrary = (root) => stylus({ paths: [join(root, 'lib')] });
  const withAlias = (root) =>
    sass({ importers: [{ findFileUrl: (url) => pathToFileURL(join(root, url.replace('@', 'lib'))) }] });
  const plugin =
    'functions.add("size", () => require("fs").readFileSync(fileInfo.filename + ".txt", "utf8"));';

  it.each([
    [
      'a file beside it takes over a Stylus import from "paths"',
      withLibrary,
      { 'a.styl': '@import "parts/b"', 'lib/parts/b.styl': 'b\n  top 1px' },
      { 'parts/b.styl': 'b\n  top 2px' },
    ],
    [
      'a file takes over a relative Stylus import from an index',
      withLibrary,
      { 'a.styl': '@import "./parts/b"', 'parts/b/index.styl': 'b\n  top 1px' },
      { 'parts/b.styl': 'b\n  top 2px' },
    ],
    [
      'a change to a file that a custom Sass importer found',
      withAlias,
      { 'a.scss': '@use "@/b";', 'lib/_b.scss': 'b{top:1px}' },
      { 'lib/_b.scss': 'b{top:2px}' },
    ],
    [
      "a change to a file that the project's own Less plugin reads",
      () => less(),
      { 'a.less': '@plugin "size"; b{top:size()}', 'size.js': plugin, 'size.js.txt': '1px' },
      { 'size.js.txt': '2px' },
    ],
  ])('%s', async (_change, filterFor, files, changes) => {
    const root = folderWith(files);
    const source = new FileAsset(join(root, Object.keys(files)[0]), [filterFor(root)]);
    const asset = new AssetCache(source, new Map());
    // A file that was saved during a dump keeps the result out of the cache, and the first one may look so.
    await asset.dump();
    expect(String(await asset.dump())).toContain('1px');
    writeFiles(root, changes);
    expect(String(await asset.dump())).toContain('2px');
  });
});

it('lets a command run without a time limit', async () => {
  const filter = command({ command: [process.execPath, '-p', '"done"'], timeout: Infinity });
  expect(String(await new StringAsset('', [filter]).dump())).toBe('done\n');
});

it('warns of a command that prints nothing, unless its source has only comments', async () => {
  const filters = [{ name: 'command', options: { command: [process.execPath, '-e', '0'] } }];
  const files = { 'a.js': 'log(1)', 'b.js': '// Later.', 'c.css': '/* Later. */\n' };
  const { warnings } = await built(files, { js: './*.js', css: './c.css', filters });
  expect(warnings).toEqual([expect.stringMatching(/a\.js: .* printed nothing, so the result is empty/)]);
});
