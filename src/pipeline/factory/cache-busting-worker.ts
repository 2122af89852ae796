import { posix } from 'node:path';
import { contentVersion } from '../../config/project.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { Asset } from '../assets/asset.js';
import { invalidArgument, requireMethod } from '../require-argument.js';
import type { Worker } from './asset-factory.js';
import type { AssetSource } from './asset-manager.js';

/** Puts a hash of an asset's final bytes before the extension of its target path. */
export class CacheBustingWorker implements Worker {
  readonly #separator: string;

  /** Makes the worker. `separator` goes between the name and the hash, and is `-` by default. */
  constructor(separator?: string);
  /** The form that PHP's Assetic 1 has. The manager is ignored, since the hash shows every change. */
  constructor(manager: AssetSource, separator?: string);
  constructor(first?: string | AssetSource, second?: string) {
    const hasManager = typeof first === 'object' && first !== null;
    if (hasManager) requireMethod(first, 'getNames', 'a separator such as "-"');
    const separator = (hasManager ? second : first) ?? '-';
    if (typeof separator !== 'string') throw invalidArgument(separator, 'a separator such as "-"');
    this.#separator = separator;
  }

  /** Dumps the asset, and adds the hash of the result to its target path. */
  async process(asset: Asset): Promise<void> {
    const target = asset.getTargetPath();
    if (target === null) return;
    const { dir, name, ext } = posix.parse(target);
    const hash = contentVersion(Checksum.of(await asset.dump()));
    asset.setTargetPath(posix.join(dir, `${name}${this.#separator}${hash}${ext}`));
  }
}
