import { join } from 'node:path';
import { AssetryError, quote } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { absolutePath, isSegment, type PathLike } from '../../support/paths.js';
import { writeAtomically } from '../../support/write-atomic.js';
import type { Asset } from '../assets/asset.js';
import { AssetCollection, requireAsset } from '../assets/asset-collection.js';
import { requireMethod } from '../require-argument.js';
import type { AssetSource } from './asset-manager.js';

/**
 * @internal Checks that a target path stays inside the output folder, and removes its leading `/` or `./`.
 * @throws {AssetryError} `ERR_INVALID_TARGET`
 */
export function requireTarget(path: string): string {
  const inside = path.replaceAll('\\', '/').replace(/^\.?\//, '');
  if (inside.split('/').every(isSegment)) return inside;
  throw new AssetryError(
    'ERR_INVALID_TARGET',
    `The output ${quote(path)} must be a file inside the output folder, and no name in its path may start with a dot. Write a path such as "css/all.css".`,
  );
}

/**
 * Writes assets into a folder, each at its target path. If one fails to compile, none is written.
 * @example await new AssetWriter('public').writeAsset(await factory.createAsset('css/*.css'));
 */
export class AssetWriter {
  readonly #folder: string;

  /** Makes a writer for `folder`, which is created if it is missing. */
  constructor(folder: PathLike) {
    this.#folder = absolutePath(folder);
  }

  /**
   * Dumps an asset, and writes the result to its target path.
   * @throws {AssetryError} `ERR_INVALID_TARGET` if it has no target path, or one that leads out of the folder.
   */
  async writeAsset(asset: Asset): Promise<void> {
    if (requireAsset(asset).getTargetPath() === null) throw noTarget('The asset has no target path');
    await this.#write([asset]);
  }

  /** Writes all of a manager's assets that have a target path. The others are only there to be referred to. */
  async writeManagerAssets(manager: AssetSource): Promise<void> {
    requireMethod(manager, 'getNames', 'an AssetManager');
    const assets = await mapInTurn(manager.getNames(), (name) => manager.get(name));
    const placed = assets.filter((asset) => asset.getTargetPath() !== null);
    if (placed.length === 0 && assets.length > 0)
      throw noTarget("None of the manager's assets has a target path");
    await this.#write(placed);
  }

  async #write(assets: readonly Asset[]): Promise<void> {
    const all = [...assets];
    for (const asset of assets) {
      if (asset instanceof AssetCollection && asset.debug) for await (const leaf of asset) all.push(leaf);
    }
    const files = new Map<string, Buffer>();
    await mapInTurn(all, async (asset) => {
      const target = requireTarget(asset.getTargetPath() as string);
      const bytes = await asset.dump();
      if (files.get(target)?.equals(bytes) === false) {
        throw new AssetryError(
          'ERR_INVALID_TARGET',
          `Two different assets have the target path ${quote(target)}. Give each its own.`,
        );
      }
      files.set(target, bytes);
    });
    for (const [target, bytes] of files) writeAtomically(join(this.#folder, target), bytes);
  }
}

function noTarget(cause: string): AssetryError {
  return new AssetryError('ERR_INVALID_TARGET', `${cause}. Give one with setTargetPath().`);
}
