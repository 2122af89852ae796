import { afterAll, expect, it, vi } from 'vitest';
import { requireTarget } from '../../src/pipeline/factory/asset-writer.js';
import { splitGlob } from '../../src/pipeline/find-files.js';
import { packagePlaces } from '../../src/support/node-packages.js';
import { relativePath } from '../../src/support/paths.js';

// Test files share their modules, so this one loads its own and leaves none behind.
vi.hoisted(() => vi.resetModules());
afterAll(() => {
  vi.doUnmock('node:path');
  vi.resetModules();
});
vi.mock('node:path', async (original) => {
  const path = await original();
  return { ...path.win32, default: path.win32 };
});

it('gives URLs, map sources and globs forward slashes on Windows', () => {
  expect(relativePath('C:\\site\\public\\build', 'C:\\site\\my styles\\a.scss')).toBe(
    '../../my styles/a.scss',
  );
  expect(splitGlob('C:\\site\\**\\*.ts')).toEqual({ base: 'C:\\', rest: 'site/**/*.ts' });
  expect(requireTarget('css\\all.css')).toBe('css/all.css');
});

it("looks for packages up to the drive's root", () => {
  expect(packagePlaces('~lib/a.css', 'C:\\site')).toEqual([
    'C:\\site\\node_modules\\lib\\a.css',
    'C:\\node_modules\\lib\\a.css',
  ]);
});
