import { AssetryError } from '../../support/errors.js';
import { showCycle } from '../../support/graph.js';
import type { BuildContext } from '../build-context.js';
import type { AssetSource } from '../factory/asset-manager.js';
import { requireMethod } from '../require-argument.js';
import type { Asset, Leaf } from './asset.js';
import { AssetCollection } from './asset-collection.js';

/** Stands for a named asset of a manager. The name is looked up on each `dump`, so it may be set later. */
export class AssetReference extends AssetCollection {
  readonly #manager: AssetSource;
  readonly #name: string;

  /** Refers to the asset that `manager` has under `name`. */
  constructor(manager: AssetSource, name: string) {
    super();
    this.#manager = requireMethod(manager, 'get', 'an AssetManager and then the name');
    this.#name = name;
  }

  override getSourceRoot(): string | null {
    return this.#manager.peek?.(this.#name)?.getSourceRoot() ?? null;
  }

  override getSourcePath(): string | null {
    return this.#manager.peek?.(this.#name)?.getSourcePath() ?? null;
  }

  override getTargetPath(): string | null {
    const asset = this.#manager.peek?.(this.#name);
    return super.getTargetPath() ?? (asset instanceof AssetReference ? null : asset?.getTargetPath()) ?? null;
  }

  /** @internal */
  override async members(): Promise<Asset[]> {
    return [await this.#manager.get(this.#name), ...this.all()];
  }

  /** @internal */
  override leaves(context: BuildContext, ancestors: readonly Asset[]): Promise<Leaf[]> {
    const references = ancestors.filter((asset) => asset instanceof AssetReference);
    const first = references.findIndex(
      (other) => other.#name === this.#name && other.#manager === this.#manager,
    );
    if (first < 0) return super.leaves(context, ancestors);
    throw referenceCycle([...references.slice(first), this].map((reference) => reference.#name));
  }
}

/** @internal */
export function referenceCycle(names: readonly string[]): AssetryError {
  return new AssetryError(
    'ERR_DEPENDENCY_CYCLE',
    `Assets refer to each other: ${showCycle(names.map((name) => `@${name}`))}. Remove one of these references.`,
  );
}
