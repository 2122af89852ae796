import type { AssetOptions } from './asset-factory.js';

/** The arguments of `AssetFactory.createAsset`, as data. */
export interface Formula {
  readonly inputs: readonly string[];
  readonly filters?: readonly string[];
  readonly options?: AssetOptions;
  /** @internal Set if the formula comes from a template's tag. `build` uses it. */
  readonly tag?: {
    /** The key of its outputs in the manifest. */
    readonly key: string;
    readonly family: 'js' | 'css' | 'image';
    /** Whether its sources are joined. The default is that they are, except in debug mode. */
    readonly combine?: boolean | undefined;
    /** `file:line:column`. */
    readonly place: string;
  };
}

/** A template, or anything else that names assets. */
export interface FormulaResource {
  /** For messages. */
  readonly path: string;
  getContent(): string;
}

/** Finds the formulae in a resource, and gives them by name. */
export interface FormulaLoader {
  load(resource: FormulaResource): Record<string, Formula>;
}
