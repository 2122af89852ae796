import { fileKey } from '../../config/build-manifest.js';
import type { Bundle, FilterUse } from '../../config/bundle.js';
import { type BuiltRun, stepsOf, unknownBundle } from '../../config/bundle-steps.js';
import type { Config } from '../../config/config.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { AssetryError, quote } from '../../support/errors.js';
import { relativePath } from '../../support/paths.js';
import type { JsonPath } from '../../support/problem.js';
import type { Asset } from '../assets/asset.js';
import { AssetCollection } from '../assets/asset-collection.js';
import { FileAsset } from '../assets/file-asset.js';
import { GlobAsset } from '../assets/glob-asset.js';
import type { BuildContext } from '../build-context.js';
import type { AssetSource } from '../factory/asset-manager.js';
import { safeName } from '../file-names.js';
import type { Filter } from '../filter.js';
import { type BuildSetup, locatedIn } from './build-setup.js';
import type { Job, LocatedAsset } from './job.js';
import { listedFiles } from './listed-files.js';
import { mappedImports } from './mapped-imports.js';

/** Runs `make`, and blames its error on a place in the config. */
function blaming<Value>(config: Config, place: JsonPath, make: () => Value): Value {
  try {
    return make();
  } catch (thrown) {
    throw locatedIn(config, place, thrown);
  }
}

/** A filter that debug mode skips is still looked up, so that a misspelt name fails there too. */
function filtersOf(uses: readonly FilterUse[], { config, filters, debug }: BuildSetup): Filter[] {
  return uses.flatMap((use) => {
    const filter = blaming(config, use.at, () => filters.configured(use.name, use.options));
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
    locate: (thrown) => locatedIn(setup.config, source.at, thrown),
  }));
}

/** One job for the scripts of each bundle, and one for its stylesheets. */
export function bundleJobs(setup: BuildSetup): Job[] {
  const { config, debug } = setup;
  const mappedFor = mappedImports(config);
  return [...config.bundles].flatMap(([name, bundle]) =>
    (['js', 'css'] as const).flatMap((family) => {
      const groups = blaming(config, [...bundle.at, family], () => stepsOf(bundle, family, config.bundles))
        .filter((step) => 'sources' in step)
        .map((run) => ({
          key: run.key,
          assets: assetsOf(run, bundle, setup),
          module: run.attributes.type === 'module',
        }));
      if (groups.length === 0) return [];
      const mapped = family === 'js' ? mappedFor(bundle) : [];
      return {
        family,
        bundle: name,
        stem: safeName(name),
        groups,
        separate: debug,
        allowsModules: true,
        mapped,
      };
    }),
  );
}

/** Resolves `@name` in an asset tag to the sources of that bundle. */
export function bundlesAsAssets(kind: Kind, setup: BuildSetup): AssetSource {
  const { bundles } = setup.config;
  const get = (name: string): Asset => {
    const bundle = bundles.get(name);
    if (!bundle) throw unknownBundle(name, bundles.keys());
    const steps = stepsOf(bundle, kind, bundles);
    const other = steps.find((step) => 'source' in step);
    if (other || steps.length === 0) {
      const cause = other
        ? `lists ${quote(other.source.text)}, which needs a tag of its own`
        : `has no "${kind}"`;
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `The bundle ${quote(name)} ${cause}, so an asset tag cannot build it. Use page.add(${quote(name)}) instead.`,
      );
    }
    return new AssetCollection(
      steps.flatMap((run) => assetsOf(run as BuiltRun, bundle, setup)).map(({ asset }) => asset),
    );
  };
  return { get, getNames: () => [...bundles.keys()] };
}

/** One job for each file that `build.files` copies. */
export function fileJobs({ config }: BuildSetup, context: BuildContext): Job[] {
  const locate = (thrown: unknown): unknown => locatedIn(config, ['build', 'files'], thrown);
  return listedFiles('files', config, context).map((file) => {
    const assets = [{ asset: new FileAsset(file), locate }];
    const groups = [{ key: fileKey(relativePath(config.root, file)), assets, module: false }];
    return { family: 'file', stem: '*', groups, separate: true, allowsModules: false };
  });
}

export { setupOf } from './build-setup.js';
