import { refusalOf } from '../check/refusal.js';
import type { Finding } from '../check/report.js';
import { type BuildManifest, readBuildManifest } from '../config/build-manifest.js';
import type { Config } from '../config/config.js';
import type { JobResult } from '../pipeline/build/job.js';
import { FilterManager } from '../pipeline/factory/filter-manager.js';
import { AssetryError } from '../support/errors.js';
import { displayPath } from '../support/paths.js';
import { error, type JsonPath, type Problem, warning } from '../support/problem.js';
import { dryBuild, readOnlyContext } from './dry-build.js';
import { findingsInConfig, findingsOfMessage } from './findings.js';
import { checkReferences } from './references.js';
import type { ServedUrls } from './served-urls.js';
import { changedInputs, differences } from './staleness.js';

/** Checks that the site can be built, that the last build is up to date, and that the URLs in built files are served. */
export async function checkBuild(config: Config, urls: ServedUrls): Promise<Finding[]> {
  const at = placeOfBuild(config);
  const located = (problems: readonly Problem[]): Finding[] =>
    problems.flatMap((one) => findingsInConfig(config, one));
  const manifest = lastBuild(config);

  // A build with filters or loaders from the user's code cannot be repeated here, so only its inputs are compared.
  if (manifest !== 'damaged' && manifest?.inputs) {
    const context = readOnlyContext(config);
    const problems = [
      ...(manifest.debug ? [debugBuild(at)] : []),
      ...changedInputs(manifest.inputs, config, context),
    ];
    return [...located(problems), ...checkReferences(manifest, config, urls, context)];
  }

  const { result, context } = await dryBuild(config, false);
  const findings = [...context.warnings].flatMap((text) =>
    findingsOfMessage(config, warning('build-warning', at, text)),
  );
  if (result instanceof AssetryError) {
    // A build stops at the first wrong filter, so look for the others too.
    findings.push(
      ...located(checkFilters(config)),
      ...findingsOfMessage(config, error('build-failed', at, result.message)),
    );
  } else {
    // A site with nothing to build needs no manifest, and its output folder may belong to another tool.
    if (result.outputs.size === 0) return findings;
    findings.push(...checkReferences(result, config, urls, context));
  }

  if (manifest === null) {
    const message = `the site has sources to build, and ${displayPath(config.build.outDir)} holds no build. Run "assetry build".`;
    return [...located([error('no-build', at, message)]), ...findings];
  }
  if (manifest === 'damaged') return findings;
  if (manifest.debug) return [...located([debugBuild(at)]), ...findings];
  return result instanceof AssetryError
    ? findings
    : [...located(await compare(manifest, result, config)), ...findings];
}

/** Null if there is no build. Plain `validate` reports a damaged manifest, so it needs no finding here. */
function lastBuild({ build }: Config): BuildManifest | 'damaged' | null {
  try {
    return readBuildManifest(build.outDir);
  } catch (thrown) {
    if (thrown instanceof AssetryError && thrown.code === 'ERR_INVALID_MANIFEST') return 'damaged';
    throw thrown;
  }
}

async function compare(manifest: BuildManifest, fresh: JobResult, config: Config): Promise<Problem[]> {
  const problems = differences(manifest, fresh, config);
  if (problems.length === 0 || manifest.format > 1) return problems;
  // A manifest of format 1 does not record --debug. It is a debug build if a fresh debug build matches it.
  const { result } = await dryBuild(config, true);
  const isDebug = !(result instanceof AssetryError) && differences(manifest, result, config).length === 0;
  return isDebug ? [debugBuild(placeOfBuild(config))] : problems;
}

function debugBuild(at: JsonPath): Problem {
  const message =
    'the last build is a debug build, which skips optional filters such as "?minify". Run "assetry build" without --debug.';
  return error('debug-build', at, message);
}

function checkFilters({ bundles }: Config): Problem[] {
  const manager = new FilterManager();
  return [...bundles.values()]
    .filter(({ js, css }) => [...js, ...css].some(({ source }) => source.type === 'built'))
    .flatMap(({ filters }) => filters)
    .flatMap(({ name, options, at }) => refusalOf(at, () => manager.configured(name, options)))
    .map((problem) => ({ ...problem, code: 'build-failed' }));
}

/** Where a finding about the whole build points: the first source in the config that is built. */
function placeOfBuild({ bundles }: Config): JsonPath {
  const entries = [...bundles.values()].flatMap(({ js, css }) => [...js, ...css]);
  return entries.find(({ source }) => source.type === 'built')?.at ?? ['build'];
}
