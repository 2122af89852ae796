import { randomUUID } from 'node:crypto';
import { type Config, configError } from '../../config/config.js';
import { AssetryError } from '../../support/errors.js';
import { error, type JsonPath } from '../../support/problem.js';
import { digestOf } from '../cache/digest.js';
import { keyOfOptions } from '../cache/filter-key.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { JobReuse } from './job.js';

/** What all jobs of one build share. */
export interface BuildSetup {
  readonly config: Config;
  readonly filters: FilterManager;
  readonly debug: boolean;
  /** Changes with the bundles, the registered filters and the mode of source maps. */
  readonly cacheKey: string;
  readonly reuse?: JobReuse | undefined;
}

export function setupOf(config: Config, filters: FilterManager, debug: boolean): BuildSetup {
  const bundles = [...config.bundles.values()];
  // An option such as a function cannot be compared with the last build's, so then nothing cached may match.
  const isComparable = bundles.every((bundle) =>
    bundle.filters.every(({ options }) => keyOfOptions(options)),
  );
  const settings = [bundles, filters.identities(), config.build.sourceMaps ?? 'public'];
  const cacheKey = isComparable ? digestOf(JSON.stringify(settings)) : randomUUID();
  return { config, filters, debug, cacheKey };
}

/** Puts a place in the config before an error's message. An unexpected error is returned as it is. */
export function locatedIn<Thrown>(config: Config, at: JsonPath, thrown: Thrown): Thrown | AssetryError {
  return thrown instanceof AssetryError
    ? configError(config, [error('build', at, thrown.message)], thrown.code)
    : thrown;
}
