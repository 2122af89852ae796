import { join } from 'node:path';
import type { Config } from '../config/config.js';
import { buildInMemory, contextFor } from '../pipeline/build/build.js';
import { CACHE_FOLDER } from '../pipeline/build/build-cache.js';
import type { JobResult } from '../pipeline/build/job.js';
import type { BuildContext } from '../pipeline/build-context.js';
import { FilesystemCache } from '../pipeline/cache/cache.js';
import { AssetryError } from '../support/errors.js';
import { templateLoaders } from '../templates/asset-tags/loaders.js';

export interface DryBuild {
  readonly result: JobResult | AssetryError;
  /** Holds the build's warnings, and the list of files that it read. */
  readonly context: BuildContext;
}

/** A build context that uses the cache of `assetry build`, but never writes to it. */
export function readOnlyContext(config: Config): BuildContext {
  const files = new FilesystemCache(join(config.root, CACHE_FOLDER));
  return contextFor(config, { get: (key) => files.get(key), set: () => {} });
}

/** Builds the site in memory. The result is what `assetry build` would write now, or the error that it would throw. */
export async function dryBuild(config: Config, debug: boolean): Promise<DryBuild> {
  const context = readOnlyContext(config).fork({ debug });
  try {
    return { result: await buildInMemory(config, { debug, loaders: templateLoaders() }, context), context };
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    return { result: thrown, context };
  }
}
