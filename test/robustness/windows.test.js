// The core under Windows's rules for paths, as far as path.win32 can show them.
import { win32 } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { claimsOf } from '../../src/catalog/claims.js';
import { PackageFolders } from '../../src/catalog/package-folders.js';
import { placesOf } from '../../src/catalog/search-path.js';
import { parseConfig } from '../../src/config/config.js';
import { parseSource } from '../../src/config/source.js';
import { isSegment, pathWithin } from '../../src/support/paths.js';

// Test files share their modules, so this one loads its own and leaves none behind.
vi.hoisted(() => vi.resetModules());
afterAll(() => {
  vi.doUnmock('node:path');
  vi.resetModules();
});
vi.mock('node:path', async (original) => {
  const { win32, posix } = await original();
  return { ...win32, win32, posix, default: win32 };
});

const HOME = 'C:\\site é\\vendor\\acme\\lib';
const folders = new PackageFolders('acme/lib', [HOME]);

describe('with path.win32', () => {
  it.each([
    [`${HOME}\\js\\a.js`, 'js/a.js'],
    [`${HOME.toUpperCase()}\\js\\a.js`, 'js/a.js'],
    [`${HOME}\\..a`, '..a'],
    [`${HOME}\\..\\other\\a.js`, null],
    [`${HOME}rary\\a.js`, null],
    ['D:\\site é\\vendor\\acme\\lib\\a.js', null],
    ['\\\\host\\share\\a.js', null],
  ])('%s lies in the product as %s', (path, inner) => {
    expect([pathWithin(HOME, path), folders.innerPath(path)]).toEqual([inner, inner]);
  });

  it('finds a filepath from the base, however its slashes lean', () => {
    for (const filepath of ['acme/lib/js/a.js', 'acme\\lib\\js\\a.js'])
      expect(folders.locate(filepath, HOME)).toBe(win32.join(HOME, 'js', 'a.js'));
    expect(folders.locate('acme\\lib\\..\\..\\secret', HOME)).toBeNull();
  });

  it('gives a companion a URL without a backslash', () => {
    const entry = {
      url: '/css/a.css',
      file: 'x',
      descriptor: { filepath: 'acme\\lib\\css\\a.css' },
      companions: new Map([[`${HOME}\\fonts\\f.woff2`, null]]),
    };
    expect(claimsOf(entry, folders).map(({ path }) => path)).toEqual(['/css/a.css', '/fonts/f.woff2']);
  });

  it('takes no drive, stream or backslash for one segment', () => {
    expect(['C:', 'a.js:stream', '..\\a', 'a\\b'].filter(isSegment)).toEqual([]);
    expect(placesOf({ bases: ['C:\\app\\node_modules'], packages: new Map() }, 'acme', 'lib')).toEqual([
      'C:\\app\\node_modules\\@acme\\lib',
    ]);
  });

  it('reads the paths of a config', () => {
    const config = parseConfig({ base: ['a/b', 'D:\\c'], build: { files: 'img\\*.png' } }, 'C:\\site');
    expect([...config.bases, ...config.build.files]).toEqual(['C:\\site\\a\\b', 'D:\\c', 'img/*.png']);
    expect(parseSource('.\\src\\*.ts', new Map()).pattern).toBe('./src/*.ts');
  });
});
