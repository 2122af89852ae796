import { basename } from 'node:path';
import { asList } from '../../config/bundle.js';
import { absolutePath, type PathLike } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { nothingFound } from '../find-files.js';
import type { Asset } from './asset.js';
import { AssetCollection } from './asset-collection.js';
import { FileAsset } from './file-asset.js';

/** Sass partials and type declarations are only imported by other files, so a glob skips them if it matches more. */
const ONLY_IMPORTED = /^_.*\.s[ac]ss$|\.d\.[cm]?ts$/i;

/** A collection of the files that match globs, sorted within each glob. They are searched again on each `dump`. */
export class GlobAsset extends AssetCollection {
  readonly #globs: readonly { readonly written: string; readonly pattern: string }[];

  /**
   * Makes a collection from one glob, such as `css/*.css`, or from several.
   * @param sourceRoot The folder that relative globs start from. The default is the current one.
   */
  constructor(
    globs: string | readonly string[],
    filters: Iterable<Filter> = [],
    sourceRoot?: PathLike | null,
  ) {
    super([], filters, sourceRoot);
    this.#globs = asList(globs).map((written) => ({
      written,
      pattern: absolutePath(written, this.getSourceRoot() ?? '.'),
    }));
  }

  /** @internal */
  override members(context: BuildContext): Asset[] {
    const matched = this.#globs.flatMap(({ written, pattern }) => {
      const files = context.find(pattern);
      if (files.length === 0) throw nothingFound(written, pattern);
      const entries = files.filter((file) => !ONLY_IMPORTED.test(basename(file)));
      return entries.length > 0 ? entries : files;
    });
    return [...matched.map((file) => new FileAsset(file, [], this.getSourceRoot())), ...this.all()];
  }
}
