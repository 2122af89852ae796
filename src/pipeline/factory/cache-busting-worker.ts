import { posix } from 'node:path';
import { contentVersion } from '../../config/project.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { Asset } from '../assets/asset.js';
import type { Worker } from './asset-factory.js';

/** Puts a hash of an asset's final bytes before the extension of its target path. */
export class CacheBustingWorker implements Worker {
  readonly #separator: string;

  constructor(separator = '-') {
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
