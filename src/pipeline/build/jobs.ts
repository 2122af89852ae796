import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { fileKey } from '../../config/build-manifest.js';
import type { Bundle, FilterUse } from '../../config/bundle.js';
import { type BuiltRun, stepsOf, unknownBundle } from '../../config/bundle-steps.js';
import { type Config, configError } from '../../config/config.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { AssetryError, quote } from '../../support/errors.js';
import { error, type JsonPath } from '../../support/problem.js';
import type { Asset } from '../assets/asset.js';
import { AssetCollection } from '../assets/asset-collection.js';
import { FileAsset } from '../assets/file-asset.js';
import { GlobAsset } from '../assets/glob-asset.js';
import type { AssetSource } from '../factory/asset-manager.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { Filter } from '../filter.js';
import { pathFromRoot, safeName } from '../names.js';
import { digestOf, keyOfOptions } from '../run/digest.js';
import { nothingFound } from '../run/find-files.js';
import type { Session } from '../run/session.js';
import type { Job, PlacedAsset } from './job.js';
import { mappedImports } from './mapped-imports.js';

export interface Plan {
  readonly config: Config;
  readonly filters: FilterManager;
  readonly debug: boolean;
  /** Changes with all that decides a job besides its files. */
  readonly recipe: string;
}

export function planOf(config: Config, filters: FilterManager, debug: boolean): Plan {
  const bundles = [...config.bundles.values()];
  const plain = bundles.every((bundle) => bundle.filters.every(({ options }) => keyOfOptions(options)));
  const recipe = plain ? digestOf(JSON.stringify([bundles, filters.identities()])) : randomUUID();
  return { config, filters, debug, recipe };
}

function locator(config: Config, at: JsonPath): PlacedAsset['locate'] {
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
function filtersOf(uses: readonly FilterUse[], { config, filters, debug }: Plan): Filter[] {
  return uses.flatMap((use) => {
    const filter = at(config, use.at, () => filters.configured(use.name, use.options));
    return debug && use.optional ? [] : filter;
  });
}

function assetsOf({ sources }: BuiltRun, bundle: Bundle, plan: Plan): PlacedAsset[] {
  return sources.map((source) => ({
    asset: new GlobAsset(
      source.pattern,
      filtersOf([...source.filters, ...bundle.filters], plan),
      plan.config.root,
    ),
    locate: locator(plan.config, source.at),
  }));
}

export function bundleJobs(plan: Plan): Job[] {
  const { config, debug } = plan;
  const mappedFor = mappedImports(config);
  return [...config.bundles].flatMap(([name, bundle]) =>
    (['js', 'css'] as const).flatMap((family) => {
      const runs = at(config, [...bundle.at, family], () => stepsOf(bundle, family, config.bundles))
        .filter((step) => 'sources' in step)
        .map((run) => ({
          key: run.key,
          assets: assetsOf(run, bundle, plan),
          module: run.attributes.type === 'module',
        }));
      if (runs.length === 0) return [];
      const external = family === 'js' ? mappedFor(bundle) : [];
      return { family, stem: safeName(name), runs, separate: debug, allowsModules: true, external };
    }),
  );
}

/** The bundles as a template's `@name` sees them. */
export function bundlesAsAssets(kind: Kind, plan: Plan): AssetSource {
  const { bundles } = plan.config;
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
      steps.flatMap((run) => assetsOf(run as BuiltRun, bundle, plan)).map(({ asset }) => asset),
    );
  };
  return { get, getNames: () => [...bundles.keys()] };
}

/** The files that a list of globs in `build` matches. A leading `!` takes some away again. */
export function filesOf(field: 'files' | 'templates', config: Config, session: Session): string[] {
  const files = new Set<string>();
  config.build[field].forEach((glob, index) => {
    const pattern = resolve(config.root, glob.replace(/^!/, ''));
    const found = session.find(pattern);
    for (const file of found) files[glob.startsWith('!') ? 'delete' : 'add'](file);
    if (found.length > 0 || glob.startsWith('!')) return;
    const problem = locator(config, ['build', field, index])(nothingFound(glob, pattern)) as AssetryError;
    // A site may not have its first template yet, and a tag that was missed says so when it is rendered.
    if (field === 'files') throw problem;
    session.warn(problem.message);
  });
  return [...files];
}

export function fileJobs({ config }: Plan, session: Session): Job[] {
  return filesOf('files', config, session).map((file) => {
    const assets = [{ asset: new FileAsset(file), locate: locator(config, ['build', 'files']) }];
    const runs = [{ key: fileKey(pathFromRoot(config.root, file)), assets, module: false }];
    return { family: 'file', stem: '*', runs, separate: true, allowsModules: false };
  });
}
