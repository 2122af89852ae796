import { resolve } from 'node:path';
import type { BuildInputs } from '../../config/build-manifest.js';
import type { BundleEntry } from '../../config/bundle.js';
import type { Config } from '../../config/config.js';
import { pathWithin, realPath, relativePath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { subjectOf } from '../cache/dependencies.js';
import { digestOf } from '../cache/digest.js';
import { keyOfOptions } from '../cache/filter-key.js';

/** Digests of the config and of the sources that a finished build read. They are the same in every checkout. */
export function inputsOf(config: Config, context: BuildContext): BuildInputs {
  const { root } = config;
  const realRoot = realPath(root) ?? root;
  const patterns = [...context.dependencies].flatMap(([dependency, state]) => {
    const subject = subjectOf(dependency);
    if (dependency.startsWith('glob ')) return relativePath(root, subject);
    if (!dependency.startsWith('file ') || state === '') return [];
    // Files above the project, such as a package.json, are left out because they differ between checkouts.
    return pathWithin(root, subject) ?? pathWithin(realRoot, subject) ?? [];
  });
  return {
    config: digestOfConfig(config),
    sources: Object.fromEntries(
      patterns.sort().map((pattern) => [pattern, digestOfMatches(pattern, context)]),
    ),
  };
}

/** A digest of the names and contents of the files that match a path or glob, relative to the config's folder. */
export function digestOfMatches(pattern: string, context: BuildContext): string {
  const files = context.find(resolve(context.root, pattern));
  return digestOf(
    files.map((file) => relativePath(context.root, file) + context.stateOf(`file ${file}`)).join(),
  );
}

/**
 * Changes with the settings that decide a build's output. Manifests store this digest, so what goes into it is part of
 * their format: a new setting may join it only when the config sets it.
 */
export function digestOfConfig({ bundles, build, prefix }: Config): string {
  const entriesOf = (entries: readonly BundleEntry[]): unknown =>
    entries.map(({ source, attributes, section }) => [source.text, attributes, section]);
  const ofBundles = [...bundles].map(([name, { js, css, imports, requires, filters }]) => [
    name,
    entriesOf(js),
    entriesOf(css),
    imports.map(({ text }) => text),
    requires,
    filters.map((filter) => [filter.name, filter.optional, keyOfOptions(filter.options)]),
  ]);
  const { url, templates, files, sourceMaps, serviceWorker } = build;
  // Only a service worker has the prefix in its bytes.
  const worker = serviceWorker && [serviceWorker.src, serviceWorker.url, prefix];
  return digestOf(JSON.stringify([ofBundles, url, templates, files, sourceMaps ?? 'public', worker]));
}
