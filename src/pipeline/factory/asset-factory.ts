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

/** The options of `factory.createAsset()`. */
export interface AssetOptions {
  /** The target path, in which `*` stands for the name. The default is `assets/*`. */
  readonly output?: string;
  /** What replaces the `*` in `output`. The default is a hash of the inputs, the filters and `output`. */
  readonly name?: string;
  /** Turns debug mode on or off for this asset, whatever the factory's is. */
  readonly debug?: boolean;
  /** The folder that the inputs start from, instead of the factory's. */
  readonly root?: PathLike;
}

/** The options of `new AssetFactory()`. */
export interface AssetFactoryOptions {
  /** Starts the factory in debug mode, which leaves out the filters whose names start with `?`. */
  readonly debug?: boolean;
}

/** A step that a factory applies to each asset that it makes, such as a `CacheBustingWorker`. */
export interface Worker {
  /** Changes the asset, or returns another to replace it. */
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

  /**
   * Makes a factory.
   * @param root The folder that inputs start from.
   * @param debug Whether it starts in debug mode.
   */
  constructor(root: PathLike, debug: boolean | AssetFactoryOptions = false) {
    this.#root = absolutePath(root);
    this.#debug = typeof debug === 'object' ? (debug?.debug ?? false) : debug;
  }

  /** Whether the factory is in debug mode, which leaves out the filters whose names start with `?`. */
  isDebug(): boolean {
    return this.#debug;
  }

  /** Turns debug mode on or off for the assets that are made from now on. */
  setDebug(debug: boolean): void {
    this.#debug = debug;
  }

  /** Returns the manager in which `@name` inputs are looked up, or null. */
  getAssetManager(): AssetSource | null {
    return this.#assets;
  }

  /** Sets the manager in which `@name` inputs are looked up. */
  setAssetManager(manager: AssetSource): void {
    this.#assets = requireMethod(manager, 'get', 'an AssetManager');
  }

  /** Returns the manager in which the names of filters are looked up. It starts with the built-in filters. */
  getFilterManager(): FilterManager {
    return this.#filters;
  }

  /** Sets the manager in which the names of filters are looked up. */
  setFilterManager(manager: FilterManager): void {
    this.#filters = requireMethod(manager, 'get', 'a FilterManager');
  }

  /** Adds a worker, which is applied to each asset that is made from now on. */
  addWorker(worker: Worker): void {
    this.#workers.push(requireMethod(worker, 'process', 'a worker such as new CacheBustingWorker()'));
  }

  /**
   * Makes one asset that joins the inputs.
   * @param inputs Paths, globs, URLs and `@name` references.
   * @param filters Names, in a list or separated by commas. One that starts with `?` is left out in debug mode.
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
