import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { fileKey } from '../../config/build-manifest.js';
import type { Bundle, FilterUse } from '../../config/bundle.js';
import { type BuiltRun, stepsOf, unknownBundle } from '../../config/bundle-steps.js';
import { type Config, configError } from '../../config/config.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { AssetryError, quote } from '../../support/errors.js';
import { relativePath } from '../../support/paths.js';
import { error, type JsonPath } from '../../support/problem.js';
import type { Asset } from '../assets/asset.js';
import { AssetCollection } from '../assets/asset-collection.js';
import { FileAsset } from '../assets/file-asset.js';
import { GlobAsset } from '../assets/glob-asset.js';
import type { BuildContext } from '../build-context.js';
import { digestOf } from '../cache/digest.js';
import { keyOfOptions } from '../cache/filter-key.js';
import type { AssetSource } from '../factory/asset-manager.js';
import type { FilterManager } from '../factory/filter-manager.js';
import { safeName } from '../file-names.js';
import type { Filter } from '../filter.js';
import { nothingFound } from '../find-files.js';
import type { Job, JobReuse, LocatedAsset } from './job.js';
import { mappedImports } from './mapped-imports.js';

/** What all jobs of one build share. */
export interface BuildSetup {
  readonly config: Config;
  readonly filters: FilterManager;
  readonly debug: boolean;
  /** Changes with all that decides a job besides its files. */
  readonly cacheKey: string;
  readonly reuse?: JobReuse | undefined;
}

export function setupOf(config: Config, filters: FilterManager, debug: boolean): BuildSetup {
  const bundles = [...config.bundles.values()];
  const plain = bundles.every((bundle) => bundle.filters.every(({ options }) => keyOfOptions(options)));
  const decisive = [bundles, filters.identities(), config.build.sourceMaps ?? 'public'];
  const cacheKey = plain ? digestOf(JSON.stringify(decisive)) : randomUUID();
  return { config, filters, debug, cacheKey };
}

function locator(config: Config, at: JsonPath): LocatedAsset['locate'] {
  return (thrown) =>
    thrown instanceof AssetryError
      ? configError(config, [error('build', at, thrown.message)], thrown.code)
      : thrown;
}

function at<Value>(config: Config, place: JsonPath, make: () => Value): Value {
  try {
    return make();
  } catch (thrown) {
    throw locator(config, place)(thrown);
  }
}

/** A misspelt filter is refused in debug mode too, where it would not run. */
function filtersOf(uses: readonly FilterUse[], { config, filters, debug }: BuildSetup): Filter[] {
  return uses.flatMap((use) => {
    const filter = at(config, use.at, () => filters.configured(use.name, use.options));
    return debug && use.optional ? [] : filter;
  });
}

function assetsOf({ sources }: BuiltRun, bundle: Bundle, setup: BuildSetup): LocatedAsset[] {
  return sources.map((source) => ({
    asset: new GlobAsset(
      source.pattern,
      filtersOf([...source.filters, ...bundle.filters], setup),
      setup.config.root,
    ),
    locate: locator(setup.config, source.at),
  }));
}

export function bundleJobs(setup: BuildSetup): Job[] {
  const { config, debug } = setup;
  const mappedFor = mappedImports(config);
  return [...config.bundles].flatMap(([name, bundle]) =>
    (['js', 'css'] as const).flatMap((family) => {
      const groups = at(config, [...bundle.at, family], () => stepsOf(bundle, family, config.bundles))
        .filter((step) => 'sources' in step)
        .map((run) => ({
          key: run.key,
          assets: assetsOf(run, bundle, setup),
          module: run.attributes.type === 'module',
        }));
      if (groups.length === 0) return [];
      const mapped = family === 'js' ? mappedFor(bundle) : [];
      return { family, stem: safeName(name), groups, separate: debug, allowsModules: true, mapped };
    }),
  );
}

/** The bundles as a template's `@name` sees them. */
export function bundlesAsAssets(kind: Kind, setup: BuildSetup): AssetSource {
  const { bundles } = setup.config;
  const get = (name: string): Asset => {
    const bundle = bundles.get(name);
    if (!bundle) throw unknownBundle(name, bundles.keys());
    const steps = stepsOf(bundle, kind, bundles);
    const other = steps.find((step) => 'source' in step);
    if (other || steps.length === 0) {
      const cause = other ? `holds ${quote(other.source.text)}, which is never joined` : `has no "${kind}"`;
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `The bundle ${quote(name)} ${cause}. Use page.add(${quote(name)}) instead.`,
      );
    }
    return new AssetCollection(
      steps.flatMap((run) => assetsOf(run as BuiltRun, bundle, setup)).map(({ asset }) => asset),
    );
  };
  return { get, getNames: () => [...bundles.keys()] };
}

/** The files that a list of globs in `build` matches. A leading `!` takes some away again. */
export function filesOf(field: 'files' | 'templates', config: Config, context: BuildContext): string[] {
  const files = new Set<string>();
  config.build[field].forEach((glob, index) => {
    const pattern = resolve(config.root, glob.replace(/^!/, ''));
    const found = context.find(pattern);
    for (const file of found) files[glob.startsWith('!') ? 'delete' : 'add'](file);
    if (found.length > 0 || glob.startsWith('!')) return;
    const problem = locator(config, ['build', field, index])(nothingFound(glob, pattern)) as AssetryError;
    // A site may not have its first template yet, and a tag that was missed says so when it is rendered.
    if (field === 'files') throw problem;
    context.warn(problem.message);
  });
  return [...files];
}

export function fileJobs({ config }: BuildSetup, context: BuildContext): Job[] {
  return filesOf('files', config, context).map((file) => {
    const assets = [{ asset: new FileAsset(file), locate: locator(config, ['build', 'files']) }];
    const groups = [{ key: fileKey(relativePath(config.root, file)), assets, module: false }];
    return { family: 'file', stem: '*', groups, separate: true, allowsModules: false };
  });
}
