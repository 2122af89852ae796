import type { BuildInputs, BuildManifest } from '../config/build-manifest.js';
import { stepsOf } from '../config/bundle-steps.js';
import type { Config } from '../config/config.js';
import { REFERENCE_KINDS, type ReferenceRecord, reachedFrom } from '../config/references.js';
import { digestOfConfig, digestOfMatches } from '../pipeline/build/inputs.js';
import type { JobResult } from '../pipeline/build/job.js';
import type { BuildContext } from '../pipeline/build-context.js';
import { listOf, quote } from '../support/errors.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

/** The place in the config of the outputs of bundles and of the service worker, by its key in the manifest. */
export function placesOfOutputs({ bundles, build }: Config): Map<string, { at: JsonPath; what: string }> {
  const runs = [...bundles.values()].flatMap((bundle) =>
    (['js', 'css'] as const).flatMap((kind) => {
      const what = `the ${kind === 'js' ? 'scripts' : 'stylesheets'} of the bundle ${quote(bundle.name)}`;
      return stepsOf(bundle, kind, bundles).flatMap((step) => ('key' in step ? { ...step, what } : []));
    }),
  );
  const worker = build.serviceWorker && {
    ...build.serviceWorker,
    at: ['build', 'serviceWorker'],
    what: 'the sources of the service worker',
  };
  return new Map([...runs, ...(worker ? [worker] : [])].map((output) => [output.key, output]));
}

/** Where the last build differs from the one that the sources give now. */
export function differences(manifest: BuildManifest, fresh: JobResult, config: Config): Problem[] {
  const hasFile = (file: string): boolean =>
    manifest.files.get(file)?.text === fresh.files.get(file)?.checksum.text;
  // Format 1 has no record, which matters only where a page needs one: it need not know of images.
  const kinds = REFERENCE_KINDS.filter((kind) => manifest.format > 1 || kind !== 'assets');
  const recordOf = (record: ReferenceRecord, file: string): string =>
    JSON.stringify(kinds.map((kind) => record.get(file)?.[kind] ?? []));
  const isCurrent = (file: string): boolean =>
    hasFile(file) && recordOf(manifest.references, file) === recordOf(fresh.references, file);
  const changed = [...fresh.outputs]
    .filter(
      ([key, outputs]) =>
        JSON.stringify(outputs) !== JSON.stringify(manifest.outputs.get(key)) ||
        !outputs.every(({ file }) => reachedFrom(fresh.references, file, REFERENCE_KINDS).every(isCurrent)),
    )
    .map(([key]) => key);

  const older = manifest.format === 1 ? ', or an older assetry built them in another way' : '';
  const stale = (at: JsonPath, what: string, keys: readonly string[]): Problem => {
    const isNew = keys.every((key) => !manifest.outputs.has(key));
    const state = isNew ? 'are not in the last build' : `have changed since the last build${older}`;
    return error('stale-build', at, `${what} ${state}. Run "assetry build".`);
  };
  const places = placesOfOutputs(config);
  const problems = [...places]
    .filter(([key]) => changed.includes(key))
    .map(([key, { at, what }]) => stale(at, what, [key]));
  const files = changed.filter((key) => key.startsWith('file '));
  const tags = changed.filter((key) => !places.has(key) && !key.startsWith('file '));
  if (tags.length > 0 && config.build.templates.length > 0)
    problems.push(stale(['build', 'templates'], "the assets of the templates' tags", tags));
  if (files.length > 0 && config.build.files.length > 0) {
    const names = listOf(
      files.map((key) => key.replace('file ', './')),
      5,
    );
    problems.push(stale(['build', 'files'], `the copied files (${names})`, files));
  }

  const hasMore = ![...manifest.files.keys()].every(hasFile) || manifest.outputs.size !== fresh.outputs.size;
  if (problems.length > 0 || (changed.length === 0 && !hasMore)) return problems;
  return [
    error(
      'stale-build',
      ['build'],
      'the last build is not what the config and the sources give now. Run "assetry build".',
    ),
  ];
}

/** The same for a build with filters or loaders from code, by the digests that it recorded. */
export function changedInputs(inputs: BuildInputs, config: Config, context: BuildContext): Problem[] {
  const changed = [
    ...(inputs.config === digestOfConfig(config) ? [] : ['the config']),
    ...Object.keys(inputs.sources).filter(
      (pattern) => inputs.sources[pattern] !== digestOfMatches(pattern, context),
    ),
  ];
  if (changed.length === 0) return [];
  const message = `${listOf(changed, 5)} changed since the last build, which had filters or loaders from code. Run the script that calls build() again.`;
  return [error('stale-build', ['build'], message)];
}
