import { resolve } from 'node:path';
import { absolutePath, type PathLike } from '../../support/paths.js';
import { bytesOf, type ContentFacts, typeOfPath } from '../content.js';
import type { Filter } from '../filter.js';
import { SourceAsset } from './source-asset.js';

/** An asset whose content is given as a string or as bytes. */
export class StringAsset extends SourceAsset {
  readonly #bytes: Buffer;
  #lastModified: number | null = null;

  /**
   * Makes an asset with this content.
   * @param sourceRoot The folder that its imports and links start from.
   * @param sourcePath Its name in messages. The extension tells filters what type it is.
   */
  constructor(
    content: string | Uint8Array,
    filters: Iterable<Filter> = [],
    sourceRoot?: PathLike | null,
    sourcePath?: string | null,
  ) {
    super(filters, sourceRoot ? absolutePath(sourceRoot) : null, sourcePath ?? null);
    this.#bytes = bytesOf(content);
  }

  /** Returns the time that `setLastModified` set, or null. */
  override async getLastModified(): Promise<number | null> {
    return this.#lastModified;
  }

  /** Sets the time that `getLastModified` returns, in seconds since 1970. */
  setLastModified(time: number | null): void {
    this.#lastModified = time;
  }

  /** Returns the content before any filter. */
  override getContent(): Buffer {
    return super.getContent() ?? this.#bytes;
  }

  /** @internal */
  facts(): ContentFacts {
    const sourceRoot = this.getSourceRoot();
    const sourcePath = this.getSourcePath();
    const path = sourcePath === null ? null : resolve(sourceRoot ?? '.', sourcePath);
    const type = typeOfPath(sourcePath ?? this.getTargetPath() ?? '');
    return { name: path ?? '(text)', path, sourceRoot, type, module: false };
  }

  /** @internal */
  override identity(): unknown {
    return this;
  }

  /** @internal */
  fetch(): Buffer {
    return this.#bytes;
  }

  /** @internal */
  withFilters(filters: readonly Filter[]): StringAsset {
    const copy = new StringAsset(this.#bytes, filters, this.getSourceRoot(), this.getSourcePath());
    copy.setLastModified(this.#lastModified);
    return copy;
  }
}
