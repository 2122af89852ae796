import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { absolutePath, displayPath, type PathLike, pathWithin } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { type ContentFacts, typeOfPath } from '../content.js';
import type { Filter } from '../filter.js';
import { nothingFound } from '../find-files.js';
import { SourceAsset } from './source-asset.js';

/**
 * An asset that is read from a file. Its extension tells filters what type it is.
 * @example const css = await new FileAsset('main.scss', [sass(), minify()]).dump();
 */
export class FileAsset extends SourceAsset {
  /** @internal */
  protected override readonly isFile = true;
  readonly #facts: ContentFacts & { readonly path: string };

  /**
   * Makes an asset for the file at `source`. The file is not read until `dump` or `load`.
   * @param sourceRoot The default is the file's folder.
   * @param sourcePath The default is the file's path from `sourceRoot`.
   */
  constructor(
    source: PathLike,
    filters: Iterable<Filter> = [],
    sourceRoot?: PathLike | null,
    sourcePath?: string | null,
  ) {
    const path = absolutePath(source);
    const given = sourceRoot ? absolutePath(sourceRoot) : null;
    const within = sourcePath ?? (given === null ? null : pathWithin(given, path));
    const root = given !== null && within !== null ? given : dirname(path);
    super(filters, root, within ?? basename(path));
    const module = /\.m[jt]s$/i.test(path);
    this.#facts = { name: path, path, sourceRoot: root, type: typeOfPath(path), module };
  }

  override async getLastModified(): Promise<number> {
    const { path } = this.#facts;
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw nothingFound(displayPath(path), path);
    return Math.floor(stats.mtimeMs / 1000);
  }

  /** @internal */
  facts(): ContentFacts {
    return this.#facts;
  }

  /** @internal */
  fetch(context: BuildContext): Buffer {
    const { path } = this.#facts;
    try {
      return context.read(path);
    } catch (error) {
      throw context.has(path) ? error : nothingFound(displayPath(path), path);
    }
  }

  /** @internal */
  withFilters(filters: readonly Filter[]): FileAsset {
    return new FileAsset(this.#facts.path, filters, this.getSourceRoot(), this.getSourcePath());
  }
}
