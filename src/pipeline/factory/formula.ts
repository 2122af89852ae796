import type { AssetOptions } from './asset-factory.js';

/** A recipe for an asset: the arguments of `factory.createAsset()` as data. */
export interface Formula {
  /** Paths, globs, URLs and `@name` references. */
  readonly inputs: readonly string[];
  /** The names of the filters. */
  readonly filters?: readonly string[];
  /** The options, such as the target path. */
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
  /** Its name in messages. */
  readonly path: string;
  /** Returns its text. */
  getContent(): string;
}

/** Finds the assets that a template asks for. */
export interface FormulaLoader {
  /** Returns the formulae in a template, by the names of their assets. */
  load(resource: FormulaResource): Record<string, Formula>;
}
