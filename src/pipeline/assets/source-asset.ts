import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { Content, type ContentFacts } from '../content.js';
import type { Filter } from '../filter.js';
import type { PendingSource } from '../join/prepare-source.js';
import { Asset, type Leaf } from './asset.js';

/** An asset with one source. */
export abstract class SourceAsset extends Asset {
  /** @internal True if `fetch` returns the file at the asset's path, unchanged. */
  protected readonly isFile: boolean = false;

  /** @internal */
  abstract facts(): ContentFacts;

  /** @internal */
  abstract fetch(context: BuildContext): Buffer | Promise<Buffer>;

  /** @internal The same source with other filters. */
  abstract withFilters(filters: readonly Filter[]): SourceAsset;

  /** @internal */
  identity(): unknown {
    return this.facts().name;
  }

  /** @internal */
  leaves(): Leaf[] {
    const read = async (context: BuildContext): Promise<Content> => {
      const { replaced } = this;
      const bytes = replaced ?? (await this.fetch(context));
      return new Content(this.facts(), bytes, !replaced && this.isFile);
    };
    const copy = (filters: readonly Filter[]): Asset => {
      const asset = this.withFilters(filters);
      if (this.replaced) asset.setContent(this.replaced);
      return asset;
    };
    return [{ identity: this.identity(), type: this.facts().type, filters: this.getFilters(), read, copy }];
  }

  /** @internal */
  combine([source]: readonly PendingSource[], context: BuildContext): Promise<Content> {
    return applyFilters((source as PendingSource).content, (source as PendingSource).filters, context);
  }
}
