import { AssetryError, quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import type { Asset } from '../assets/asset.js';
import { referenceCycle } from '../assets/asset-reference.js';
import { invalidArgument, requireMethod } from '../require-argument.js';
import type { AssetFactory } from './asset-factory.js';
import { AssetManager, type AssetSource, unknownAsset } from './asset-manager.js';
import type { Formula, FormulaLoader, FormulaResource } from './formula.js';

/** Holds assets by name, and also finds them as formulae in templates. It makes each when it is first asked for. */
export class LazyAssetManager implements AssetSource {
  readonly #factory: AssetFactory;
  readonly #assets = new AssetManager();
  readonly #making = new Map<string, Promise<Asset>>();
  readonly #loaders: Map<string, FormulaLoader>;
  readonly #formulae = new Map<string, Formula>();
  readonly #unread: [resource: FormulaResource | Iterable<FormulaResource>, loader: string][] = [];

  /**
   * Makes a manager that creates its assets with `factory`. If the factory has no asset manager, it gets this one,
   * so that formulae can use `@name`.
   * @param loaders The formula loaders, by the names that `addResource` will use.
   */
  constructor(factory: AssetFactory, loaders: Readonly<Record<string, FormulaLoader>> = {}) {
    this.#factory = requireMethod(factory, 'createAsset', 'an AssetFactory');
    this.#loaders = new Map(Object.entries(loaders));
    if (!factory.getAssetManager()) factory.setAssetManager(this);
  }

  /** Stores a formula loader under a name, for `addResource`. */
  setLoader(name: string, loader: FormulaLoader): void {
    this.#loaders.set(name, requireMethod(loader, 'load', 'a loader such as new TwigFormulaLoader()'));
  }

  /**
   * Adds a template, or a folder of them. It is read when a formula is first needed.
   * @param loader The name of the loader that reads it.
   */
  addResource(resource: FormulaResource | Iterable<FormulaResource>, loader: string): void {
    if (!(typeof resource === 'object' && resource !== null && Symbol.iterator in resource))
      requireMethod(resource, 'getContent', 'a TemplateResource or a DirectoryResource');
    this.#unread.push([resource, loader]);
  }

  /** Stores a formula under a name. Its asset is made when `get` first asks for it. */
  setFormula(name: string, formula: Formula): void {
    if (Array.isArray(formula)) throw invalidArgument(formula, '{ inputs, filters, options }');
    this.#formulae.set(name, formula);
  }

  /** Whether there is a formula with this name, from `setFormula` or from a template. */
  hasFormula(name: string): boolean {
    return this.#read().has(name);
  }

  /**
   * Returns the formula with this name.
   * @throws {AssetryError} `ERR_UNKNOWN_ASSET`
   */
  getFormula(name: string): Formula {
    const formula = this.#read().get(name);
    if (!formula) throw unknownAsset(name, this.getNames());
    return formula;
  }

  /** Stores an asset under a name. It takes precedence over a formula with that name. */
  set(name: string, asset: Asset): void {
    this.#assets.set(name, asset);
  }

  /** Whether there is an asset or a formula with this name. */
  has(name: string): boolean {
    return this.#assets.has(name) || this.hasFormula(name);
  }

  /** Returns the names of all assets and formulae. */
  getNames(): string[] {
    return [...new Set([...this.#assets.getNames(), ...this.#read().keys()])];
  }

  /**
   * Returns the asset with this name, and makes it from its formula the first time.
   * @throws {AssetryError} `ERR_UNKNOWN_ASSET`
   */
  async get(name: string): Promise<Asset> {
    if (this.#assets.has(name)) return this.#assets.get(name);
    const { inputs, filters, options } = this.getFormula(name);
    // Cycles are checked first: a worker may dump the asset while it is being made, and would then wait for itself.
    postOrder(
      [name],
      (from) => (this.#formulae.get(from)?.inputs ?? []).flatMap((input) => /^@(.+)/.exec(input)?.[1] ?? []),
      (cycle) => {
        throw referenceCycle(cycle);
      },
    );
    try {
      const make = (): Promise<Asset> => this.#factory.createAsset(inputs, filters, { name, ...options });
      const asset = await remember(this.#making, name, make);
      this.#assets.set(name, asset);
      return asset;
    } finally {
      this.#making.delete(name);
    }
  }

  /** @internal */
  peek(name: string): Asset | undefined {
    return this.#assets.peek(name);
  }

  #read(): ReadonlyMap<string, Formula> {
    for (let next = this.#unread[0]; next; next = this.#unread[0]) {
      const [given, name] = next;
      const loader = this.#loaders.get(name);
      if (!loader) {
        throw new AssetryError(
          'ERR_UNKNOWN_LOADER',
          `There is no formula loader ${quote(name)}. Give it to the manager with setLoader().`,
        );
      }
      for (const resource of Symbol.iterator in given ? given : [given]) {
        for (const [key, formula] of Object.entries(loader.load(resource))) this.#formulae.set(key, formula);
      }
      this.#unread.shift();
    }
    return this.#formulae;
  }
}
