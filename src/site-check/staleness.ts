import type { BuildInputs, BuildManifest } from '../config/build-manifest.js';
import { stepsOf } from '../config/bundle-steps.js';
import type { Config } from '../config/config.js';
import { REFERENCE_KINDS, type ReferenceRecord, reachedFrom } from '../config/references.js';
import { digestOfConfig, digestOfMatches } from '../pipeline/build/inputs.js';
import type { JobResult } from '../pipeline/build/job.js';
import type { BuildContext } from '../pipeline/build-context.js';
import { listOf, quote } from '../support/errors.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

/** Maps the manifest's key of each bundle's output, and of the service worker, to its place in the config. */
export function placesOfOutputs({ bundles, build }: Config): Map<string, { at: JsonPath; what: string }> {
  const steps = [...bundles.values()].flatMap((bundle) =>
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
  return new Map([...steps, ...(worker ? [worker] : [])].map((output) => [output.key, output]));
}

/** Compares the last build with a fresh one, and names each part of the config whose output has changed. */
export function differences(manifest: BuildManifest, fresh: JobResult, config: Config): Problem[] {
  const hasFile = (file: string): boolean =>
    manifest.files.get(file)?.text === fresh.files.get(file)?.checksum.text;
  // A manifest of format 1 does not record what each file loads. Pages work without the images, so ignore those.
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

  const otherCause = manifest.format === 1 ? ', or an older assetry built them in another way' : '';
  const stale = (at: JsonPath, what: string, keys: readonly string[]): Problem => {
    const isNew = keys.every((key) => !manifest.outputs.has(key));
    const state = isNew ? 'are not in the last build' : `have changed since the last build${otherCause}`;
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

  const hasOldOutputs =
    ![...manifest.files.keys()].every(hasFile) || manifest.outputs.size !== fresh.outputs.size;
  if (problems.length > 0 || (changed.length === 0 && !hasOldOutputs)) return problems;
  return [
    error(
      'stale-build',
      ['build'],
      'the config or the sources have changed since the last build. Run "assetry build".',
    ),
  ];
}

/** For a build that cannot be repeated here: compares the hashes that it recorded of the config and the sources. */
export function changedInputs(inputs: BuildInputs, config: Config, context: BuildContext): Problem[] {
  const changed = [
    ...(inputs.config === digestOfConfig(config) ? [] : ['the config']),
    ...Object.keys(inputs.sources).filter(
      (pattern) => inputs.sources[pattern] !== digestOfMatches(pattern, context),
    ),
  ];
  if (changed.length === 0) return [];
  const message = `${listOf(changed, 5)} changed since the last build, which used filters or loaders that were passed to build(). Run the script that calls it again.`;
  return [error('stale-build', ['build'], message)];
}
