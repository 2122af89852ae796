import { posix } from 'node:path';
import { AssetryError, quote } from '../../support/errors.js';
import { absolutePath, type PathLike } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf, typeOfPath } from '../content.js';
import { compilerFor } from '../factory/compilers.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { Filter } from '../filter.js';
import { joinIntoOneFile } from '../join/join-sources.js';
import type { PendingSource } from '../join/prepare-source.js';
import { Asset, itemsOf, type Leaf } from './asset.js';
import { StringAsset } from './string-asset.js';

/**
 * Assets that are joined into one file. The collection's filters apply to each source, after the source's own.
 * @example
 * const scripts = new AssetCollection([new FileAsset('menu.js'), new GlobAsset('widgets/*.js')], [minify()]);
 * const bytes = await scripts.dump();
 */
export class AssetCollection extends Asset {
  readonly #assets: Asset[] = [];
  /** @internal True if a factory made it in debug mode. An `AssetWriter` then also writes each leaf. */
  debug = false;
  /** @internal Set by a factory. Each leaf then gets the compiler for its extension, such as Sass for `.scss`. */
  compilers: FilterManager | null = null;

  /** Makes a collection of `assets`, which are joined in this order. */
  constructor(assets: Iterable<Asset> = [], filters: Iterable<Filter> = [], sourceRoot?: PathLike | null) {
    super(filters, sourceRoot ? absolutePath(sourceRoot) : null, null);
    for (const asset of itemsOf(assets, 'assets')) this.add(asset);
  }

  /** Adds an asset at the end. */
  add(asset: Asset): void {
    this.#assets.push(requireAsset(asset));
  }

  /** Returns the assets that were added. A nested collection is one item. */
  all(): Asset[] {
    return [...this.#assets];
  }

  /**
   * Yields each source once, including those of nested collections. Each is a copy that has the collection's filters
   * too, and a target path of its own.
   */
  async *[Symbol.asyncIterator](): AsyncGenerator<Asset, void, undefined> {
    const leaves = await this.leaves(this.context(), []);
    const target = this.getTargetPath();
    for (const [index, leaf] of leaves.entries()) {
      const asset = leaf.copy(leaf.filters);
      asset.projectRoot = this.projectRoot;
      if (target !== null) {
        const { dir, name, ext } = posix.parse(target);
        const own = posix.parse(asset.getSourcePath() ?? '').name;
        asset.setTargetPath(posix.join(dir, `${name}_${own ? `${own}_` : 'part_'}${index + 1}${ext}`));
      }
      yield asset;
    }
  }

  /** @internal */
  members(_context: BuildContext): readonly Asset[] | Promise<readonly Asset[]> {
    return this.#assets;
  }

  /** @internal */
  async leaves(context: BuildContext, ancestors: readonly Asset[]): Promise<Leaf[]> {
    // Throws only on the second time around, so that a cycle of references is reported first, with their names.
    if (ancestors.indexOf(this) !== ancestors.lastIndexOf(this)) {
      throw new AssetryError(
        'ERR_DEPENDENCY_CYCLE',
        'An AssetCollection contains itself, directly or through other collections. Remove it from one of them.',
      );
    }
    const members = this.replaced ? [new StringAsset(this.replaced)] : await this.members(context);
    const inner = [...ancestors, this];
    const leaves = new Map<unknown, Leaf>();
    for (const member of members) {
      for (const leaf of await member.leaves(context, inner))
        if (!leaves.has(leaf.identity)) leaves.set(leaf.identity, leaf);
    }
    const outer = this.getFilters();
    return Array.from(leaves.values(), (leaf) => {
      const filters = [...new Set([...leaf.filters, ...outer])];
      const compiler = this.compilers && compilerFor(leaf.type, filters, this.compilers);
      return { ...leaf, filters: compiler && !filters.includes(compiler) ? [compiler, ...filters] : filters };
    });
  }

  /** @internal */
  combine(sources: readonly PendingSource[], context: BuildContext): Promise<Content | null> {
    // A source without a type, such as a string, takes that of the other sources, or else that of the target path.
    const types = [
      ...sources.map(({ content }) => content.facts.type),
      typeOfPath(this.getTargetPath() ?? ''),
    ];
    const family = types.map(familyOf).find((found) => found !== undefined);
    const typed = sources.map(({ content, filters }) => {
      const known = content.facts.type !== '' || filters.some(({ produces }) => produces !== undefined);
      return {
        content: known || !family || family === 'image' ? content : content.as({ type: family }),
        filters,
      };
    });
    return joinIntoOneFile(typed, context);
  }
}

/** @internal */
export function requireAsset(asset: Asset): Asset {
  if (asset instanceof Asset) return asset;
  const given =
    (asset as unknown) instanceof Promise ? 'a promise. Await it' : `${quote(asset)}. Wrap it in an asset`;
  throw new AssetryError('ERR_INVALID_ARGUMENT', `Expected an asset such as a FileAsset, but got ${given}.`);
}
