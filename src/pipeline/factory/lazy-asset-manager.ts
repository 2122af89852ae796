import { AssetryError, quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import type { Asset } from '../assets/asset.js';
import { referenceCycle } from '../assets/asset-reference.js';
import { invalidArgument, requireMethod } from '../require-argument.js';
import type { AssetFactory } from './asset-factory.js';
import { AssetManager, type AssetSource, unknownAsset } from './asset-manager.js';
import type { Formula, FormulaLoader, FormulaResource } from './formula.js';

/** Assets by name, of which some are formulae in templates. Each is made when it is first asked for. */
export class LazyAssetManager implements AssetSource {
  readonly #factory: AssetFactory;
  readonly #assets = new AssetManager();
  readonly #making = new Map<string, Promise<Asset>>();
  readonly #loaders: Map<string, FormulaLoader>;
  readonly #formulae = new Map<string, Formula>();
  readonly #unread: [resource: FormulaResource | Iterable<FormulaResource>, loader: string][] = [];

  /** A factory without an asset manager gets this one, so that formulae can refer to its assets. */
  constructor(factory: AssetFactory, loaders: Readonly<Record<string, FormulaLoader>> = {}) {
    this.#factory = requireMethod(factory, 'createAsset', 'an AssetFactory');
    this.#loaders = new Map(Object.entries(loaders));
    if (!factory.getAssetManager()) factory.setAssetManager(this);
  }

  setLoader(name: string, loader: FormulaLoader): void {
    this.#loaders.set(name, requireMethod(loader, 'load', 'a loader such as new TwigFormulaLoader()'));
  }

  /** @param loader The name of the loader that will read it. */
  addResource(resource: FormulaResource | Iterable<FormulaResource>, loader: string): void {
    if (!(typeof resource === 'object' && resource !== null && Symbol.iterator in resource))
      requireMethod(resource, 'getContent', 'a TemplateResource or a DirectoryResource');
    this.#unread.push([resource, loader]);
  }

  setFormula(name: string, formula: Formula): void {
    if (Array.isArray(formula)) throw invalidArgument(formula, '{ inputs, filters, options }');
    this.#formulae.set(name, formula);
  }

  hasFormula(name: string): boolean {
    return this.#read().has(name);
  }

  /** @throws {AssetryError} `ERR_UNKNOWN_ASSET` */
  getFormula(name: string): Formula {
    const formula = this.#read().get(name);
    if (!formula) throw unknownAsset(name, this.getNames());
    return formula;
  }

  set(name: string, asset: Asset): void {
    this.#assets.set(name, asset);
  }

  has(name: string): boolean {
    return this.#assets.has(name) || this.hasFormula(name);
  }

  getNames(): string[] {
    return [...new Set([...this.#assets.getNames(), ...this.#read().keys()])];
  }

  /** @throws {AssetryError} `ERR_UNKNOWN_ASSET` */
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
