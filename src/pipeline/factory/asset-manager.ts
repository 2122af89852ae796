import { AssetryError, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import type { Asset } from '../assets/asset.js';
import { requireAsset } from '../assets/asset-collection.js';

/** An `AssetManager` or a `LazyAssetManager`. */
export interface AssetSource {
  /** Returns the asset with this name, or throws if there is none. */
  get(name: string): Asset | Promise<Asset>;
  /** Returns the names of all assets. */
  getNames(): string[];
  /** @internal The asset, if it has been created already. */
  peek?(name: string): Asset | undefined;
}

/** @internal */
export function unknownAsset(name: string, names: Iterable<string>): AssetryError {
  return new AssetryError(
    'ERR_UNKNOWN_ASSET',
    `There is no asset ${quote(name)}.${didYouMean(name, names) || ' Give it to the manager with set().'}`,
  );
}

/** Holds assets by name, for `@name` inputs and for `AssetWriter.writeManagerAssets`. */
export class AssetManager implements AssetSource {
  readonly #assets = new Map<string, Asset>();

  /** Stores an asset under a name, replacing any that had the name. */
  set(name: string, asset: Asset): void {
    this.#assets.set(name, requireAsset(asset));
  }

  /**
   * Returns the asset with this name.
   * @throws {AssetryError} `ERR_UNKNOWN_ASSET`
   */
  get(name: string): Asset {
    const asset = this.#assets.get(name);
    if (!asset) throw unknownAsset(name, this.#assets.keys());
    return asset;
  }

  /** Whether there is an asset with this name. */
  has(name: string): boolean {
    return this.#assets.has(name);
  }

  /** Returns the names of all assets. */
  getNames(): string[] {
    return [...this.#assets.keys()];
  }

  /** Removes all assets. */
  clear(): void {
    this.#assets.clear();
  }

  /** @internal */
  peek(name: string): Asset | undefined {
    return this.#assets.get(name);
  }
}
