import { join } from 'node:path';
import { CONFIG_FILE, type Config, parseConfig, readConfig, requireValid } from '../../config/config.js';
import type { SiteConfig } from '../../config/site-config.js';
import { type Lock, withLock } from '../../support/lock.js';
import { absolutePath, entryType, type PathLike } from '../../support/paths.js';
import { BuildContext } from '../build-context.js';
import { FilterManager } from '../factory/filter-manager.js';
import { warnOfLeafletIcons } from '../faults/leaflet-icons.js';
import { buildCache } from './build-cache.js';
import { commit } from './commit.js';
import { bundleJobs, fileJobs, setupOf } from './config-jobs.js';
import { inputsOf } from './inputs.js';
import type { JobResult, JobReuse } from './job.js';
import { isPrivateMap } from './private-maps.js';
import { runJobs } from './run-jobs.js';
import { type Loaders, templateJobs } from './template-jobs.js';

/** The options of `build()`. */
export interface BuildOptions {
  /** Leaves out the filters with a `?`, and gives each classic script and stylesheet its own file. */
  readonly debug?: boolean;
  /** Removes the outputs of earlier builds. */
  readonly prune?: boolean;
  /** Replaces a `manifest.json` that assetry did not write. */
  readonly force?: boolean;
  /** Filters of your own, for the config and templates to name. */
  readonly filters?: FilterManager;
  /** What finds the asset tags in the files of `build.templates`, by extension. */
  readonly loaders?: Loaders;
  /** Where the paths of a config that is given as an object start. The default is the current folder. */
  readonly root?: PathLike;
  /** @internal Records digests of the sources, for a build that the command could not repeat. */
  readonly hasOwnCode?: boolean;
  /** @internal */
  readonly reuse?: JobReuse;
}

/** One file of a build. */
export interface BuiltFile {
  /** Its path in the output folder. */
  readonly file: string;
  /** The value of its `integrity` attribute. */
  readonly integrity: string;
  /** Its content. */
  readonly bytes: Buffer;
  /** False if the output folder had this file already. */
  readonly written: boolean;
}

/** What `build()` returns. */
export interface BuildResult {
  /** The absolute path of the output folder. */
  readonly outDir: string;
  /** The files of this build. */
  readonly files: readonly BuiltFile[];
  /** The files of earlier builds that `prune` removed. */
  readonly pruned: readonly string[];
  /** The config's `build.sourceMaps`. Null where it is unset, so that maps are public. */
  readonly sourceMaps: 'public' | 'private' | 'none' | null;
  /** The paths of the maps for an error tracker, under `"sourceMaps": "private"`. */
  readonly privateMaps: readonly string[];
  /** What did not stop the build but needs a look, such as code that would fail in a browser. */
  readonly warnings: readonly string[];
}

/**
 * Does what `assetry build` does.
 * @param config The config file, its folder, or its content.
 * @example await build('assetry.config.json', { prune: true })
 */
export async function build(
  config: PathLike | SiteConfig = CONFIG_FILE,
  options: BuildOptions = {},
): Promise<BuildResult> {
  const parsed = requireValid(configFrom(config, options));
  const hasOwnCode = Boolean(
    options.filters?.identities().length || (options.loaders && parsed.build.templates.length),
  );
  return buildWith(parsed, { ...options, hasOwnCode }, contextFor(parsed));
}

function configFrom(given: PathLike | SiteConfig, { root = '.' }: BuildOptions): Config {
  if (typeof given !== 'string' && !('href' in given)) return parseConfig(given, absolutePath(root));
  const path = absolutePath(given);
  return readConfig(entryType(path) === 'folder' ? join(path, CONFIG_FILE) : path);
}

/** @internal */
export function contextFor(
  { root, build: { outDir, sourceMaps } }: Config,
  cache = buildCache(root),
): BuildContext {
  return new BuildContext({ root, outDir, sourceMaps, cache });
}

/** @internal */
export function buildWith(
  config: Config,
  options: BuildOptions,
  context: BuildContext,
): Promise<BuildResult> {
  // The sources are read under the lock, or a slow build of older ones could finish last.
  const inMode = context.fork({ debug: options.debug ?? false });
  return withLock(config.build.outDir, (lock) => buildLocked(lock, config, options, inMode));
}

/** @internal All of a build but the writing. `validate --site` compares this with the last one. */
export async function buildInMemory(
  config: Config,
  options: BuildOptions,
  context: BuildContext,
): Promise<JobResult> {
  const { debug = false, filters = new FilterManager(), loaders = {} } = options;
  const setup = { ...setupOf(config, filters, debug), reuse: options.reuse };
  const jobs = [
    ...bundleJobs(setup),
    ...(await templateJobs(setup, loaders, context)),
    ...fileJobs(setup, context),
  ];

  const result = await runJobs(jobs, setup, context);
  warnOfLeafletIcons(result, context);
  return result;
}

async function buildLocked(
  lock: Lock,
  config: Config,
  options: BuildOptions,
  context: BuildContext,
): Promise<BuildResult> {
  const all = await buildInMemory(config, options, context);
  const inputs = options.hasOwnCode ? inputsOf(config, context) : undefined;
  const { outDir } = config.build;
  const { written, pruned, privateMaps } = await commit(lock, config, all, { ...options, inputs });
  return {
    outDir,
    files: [...all.files]
      .filter(([file]) => !isPrivateMap(file))
      .map(([file, { bytes, checksum }]) => ({
        file,
        integrity: checksum.text,
        bytes,
        written: written.has(file),
      }))
      .sort((a, b) => (a.file < b.file ? -1 : 1)),
    pruned,
    sourceMaps: config.build.sourceMaps,
    privateMaps,
    warnings: [...context.warnings],
  };
}
