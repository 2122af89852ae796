import { copyFileSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { pathWithin } from '../../support/paths.js';
import { writing } from '../../support/write-atomic.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { TempSpace } from '../package/temp-space.js';

const NEVER_IMPORTED = /\.(?:d\.[cm]?ts|map|md|flow)$/i;

/**
 * A copy of one package in a temporary folder, for esbuild to resolve files in. The project's own files are out of
 * reach there, so the result is the same on every machine.
 */
export class Workspace {
  /** The package's top, which all of esbuild's paths start from. */
  readonly folder: string;

  constructor(
    readonly esbuild: typeof Esbuild,
    readonly pkg: NpmPackage,
    temp: TempSpace,
  ) {
    this.folder = join(realpathSync(temp.newFolder()), 'node_modules', pkg.name);
    writing(this.folder, () => {
      const paths = pkg.paths.filter((path) => !NEVER_IMPORTED.test(path));
      for (const folder of new Set(paths.map(dirname)))
        mkdirSync(join(this.folder, folder), { recursive: true });
      for (const path of paths) {
        const content = pkg.content(path);
        if (Buffer.isBuffer(content)) writeFileSync(join(this.folder, path), content);
        else copyFileSync(content.path, join(this.folder, path));
      }
    });
  }

  /** A file's path in the package, or null for one outside it. */
  pathOf(file: string): string | null {
    return pathWithin(this.folder, file)?.replaceAll('\\', '/') ?? null;
  }
}
