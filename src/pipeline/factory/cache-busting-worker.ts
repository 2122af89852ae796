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

  constructor(separator?: string);
  /** As in Assetic 1. The manager is not needed, since the bytes show every change. */
  constructor(manager: AssetSource, separator?: string);
  constructor(first?: string | AssetSource, second?: string) {
    const hasManager = typeof first === 'object' && first !== null;
    if (hasManager) requireMethod(first, 'getNames', 'a separator such as "-"');
    const separator = (hasManager ? second : first) ?? '-';
    if (typeof separator !== 'string') throw invalidArgument(separator, 'a separator such as "-"');
    this.#separator = separator;
  }

  async process(asset: Asset): Promise<void> {
    const target = asset.getTargetPath();
    if (target === null) return;
    const { dir, name, ext } = posix.parse(target);
    const hash = contentVersion(Checksum.of(await asset.dump()));
    asset.setTargetPath(posix.join(dir, `${name}${this.#separator}${hash}${ext}`));
  }
}
