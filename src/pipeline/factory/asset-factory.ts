import { posix } from 'node:path';
import { asList } from '../../config/bundle.js';
import { isRemote } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import { absolutePath, entryType, type PathLike } from '../../support/paths.js';
import type { Asset } from '../assets/asset.js';
import { AssetCollection, requireAsset } from '../assets/asset-collection.js';
import { AssetReference } from '../assets/asset-reference.js';
import { FileAsset } from '../assets/file-asset.js';
import { GlobAsset } from '../assets/glob-asset.js';
import { HttpAsset } from '../assets/http-asset.js';
import { hexDigestOf } from '../cache/digest.js';
import { familyOf, typeOfPath } from '../content.js';
import { isGlob } from '../find-files.js';
import { invalidArgument, requireMethod } from '../require-argument.js';
import type { AssetSource } from './asset-manager.js';
import { FilterManager } from './filter-manager.js';

export interface AssetOptions {
  /** The target path, in which `*` stands for the name. The default is `assets/*`. */
  readonly output?: string;
  /** The default is made from the inputs, filters and options. */
  readonly name?: string;
  /** Takes the place of the factory's. */
  readonly debug?: boolean;
  /** Takes the place of the factory's. */
  readonly root?: PathLike;
}

/** Sees each asset that a factory makes. It may change the asset, or give another in its place. */
export interface Worker {
  // biome-ignore lint/suspicious/noConfusingVoidType: a worker that only changes the asset returns nothing
  process(asset: AssetCollection, factory: AssetFactory): Asset | void | Promise<Asset | void>;
}

/** Makes assets from paths, globs, URLs, `@name` references and the names of filters. */
export class AssetFactory {
  readonly #root: string;
  readonly #workers: Worker[] = [];
  #debug: boolean;
  #assets: AssetSource | null = null;
  #filters = new FilterManager();

  constructor(root: PathLike, debug: boolean | { readonly debug?: boolean } = false) {
    this.#root = absolutePath(root);
    this.#debug = typeof debug === 'object' ? (debug?.debug ?? false) : debug;
  }

  isDebug(): boolean {
    return this.#debug;
  }

  setDebug(debug: boolean): void {
    this.#debug = debug;
  }

  getAssetManager(): AssetSource | null {
    return this.#assets;
  }

  setAssetManager(manager: AssetSource): void {
    this.#assets = requireMethod(manager, 'get', 'an AssetManager');
  }

  getFilterManager(): FilterManager {
    return this.#filters;
  }

  setFilterManager(manager: FilterManager): void {
    this.#filters = requireMethod(manager, 'get', 'a FilterManager');
  }

  addWorker(worker: Worker): void {
    this.#workers.push(requireMethod(worker, 'process', 'a worker such as new CacheBustingWorker()'));
  }

  /**
   * @param filters Names, in a list or with commas between. A leading `?` leaves one out in debug mode.
   * @example await factory.createAsset(['@reset', 'css/*.scss'], ['sass', '?minify'], { output: 'css/all.css' })
   */
  async createAsset(
    inputs: string | readonly string[] = [],
    filters: string | readonly string[] = [],
    options: AssetOptions = {},
  ): Promise<AssetCollection> {
    for (const input of asList(inputs))
      if (typeof input !== 'string') throw invalidArgument(input, 'a path, a glob, a URL or an "@name"');
    for (const name of asList(filters))
      if (typeof name !== 'string')
        throw invalidArgument(name, "the name that a filter has in the factory's FilterManager");
    const root = absolutePath(options.root ?? this.#root);
    const debug = options.debug ?? this.#debug;
    const names = asList(filters)
      .flatMap((list) => list.split(','))
      .map((name) => name.trim())
      .filter((name) => name !== '' && !(debug && name.startsWith('?')));
    const own = (assets: readonly Asset[], target: string | null): AssetCollection => {
      const collection = new AssetCollection(assets, [], root);
      collection.projectRoot = root;
      collection.debug = debug;
      collection.compilers = this.#filters;
      collection.setTargetPath(target);
      return collection;
    };

    let asset = own(
      asList(inputs).map((input) => this.#parse(input, root)),
      targetOf(asList(inputs), asList(filters), options),
    );
    for (const name of names) asset.ensureFilter(this.#filters.get(name.replace(/^\?/, '')));
    for (const worker of this.#workers) {
      const other = requireAsset((await worker.process(asset, this)) ?? asset);
      asset =
        other instanceof AssetCollection
          ? other
          : own([other], other.getTargetPath() ?? asset.getTargetPath());
    }
    return asset;
  }

  #parse(input: string, root: string): Asset {
    if (/^@[^/]+$/.test(input)) {
      if (this.#assets) return new AssetReference(this.#assets, input.slice(1));
      throw new AssetryError(
        'ERR_UNKNOWN_ASSET',
        `The factory cannot look up ${quote(input)}. Give it a manager with setAssetManager().`,
      );
    }
    if (isRemote(input)) return new HttpAsset(input);
    const written = input.replaceAll('\\', '/');
    const path = absolutePath(written, root);
    return isGlob(written) && entryType(path) !== 'file'
      ? new GlobAsset(written, [], root)
      : new FileAsset(path, [], root);
  }
}

function targetOf(inputs: readonly string[], filters: readonly string[], options: AssetOptions): string {
  const { output = 'assets/*' } = options;
  const name = options.name ?? hexDigestOf(JSON.stringify([inputs, filters, output]), 8);
  const target = output.replaceAll('*', () => name);
  if (posix.extname(target) !== '') return target;
  const type = inputs.map(typeOfPath).find((found) => /^\w+$/.test(found));
  const family = familyOf(type ?? '');
  return type === undefined ? target : `${target}.${family === 'js' || family === 'css' ? family : type}`;
}
