import { join } from 'node:path';
import type * as Tinyglobby from 'tinyglobby';
import type { BundleEntry } from '../config/bundle.js';
import { unknownBundle } from '../config/bundle-steps.js';
import { type Locator, requireSafe, tagKindOf } from '../config/locator.js';
import type { Project } from '../config/project.js';
import type { Kind } from '../descriptor/descriptor.js';
import { quote } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import { nearest } from '../support/nearest.js';
import { entryType } from '../support/paths.js';
import { error, type Problem, warning } from '../support/problem.js';
import { refusalOf } from './refusal.js';
import { isUncovered, NO_FALLBACK } from './rules/fallback.js';

const tinyglobby = lazy<typeof Tinyglobby>(() => require('tinyglobby'));

const KNOWN_ATTRIBUTES =
  'async defer nomodule type media crossorigin referrerpolicy hreflang fetchpriority blocking section title class disabled'.split(
    ' ',
  );
const NEEDS_COMPILING = /^[^:]*\.(?:s[ac]ss|less|styl|tsx?|jsx|coffee)$/i;

/** What is wrong with one item of a bundle's list. */
export function* checkEntry(
  { source, attributes, at }: BundleEntry,
  kind: Kind,
  { config, resources }: Project,
  locator: Locator,
): Iterable<Problem> {
  for (const name of Object.keys(attributes)) {
    const meant =
      name.length > 3 && !KNOWN_ATTRIBUTES.includes(name) ? nearest(name, KNOWN_ATTRIBUTES) : null;
    if (meant)
      yield warning(
        'unknown-attribute',
        [...at, name],
        `browsers know no attribute ${quote(name)}. Did you mean "${meant}"?`,
      );
  }
  if (source.type === 'url' && config.manifests.length === 0 && NEEDS_COMPILING.test(source.url)) {
    yield warning(
      'not-built',
      at,
      `${quote(source.text)} is a URL, and browsers cannot use such a file. To have it built, write "./" before its path.`,
    );
  }
  if (source.type === 'bundle') {
    if (!config.bundles.has(source.name))
      yield error('unknown-bundle', at, unknownBundle(source.name, config.bundles.keys()).message);
  } else if (source.type === 'built') {
    const exists = entryType(join(config.root, source.pattern)) === 'file';
    if (
      !exists &&
      tinyglobby().globSync(source.pattern, { cwd: config.root, expandDirectories: false }).length === 0
    ) {
      yield error(
        'source-not-found',
        at,
        `${quote(source.text)} matches no file. Correct the path, which starts from the config's folder.`,
      );
    }
  } else if (source.type === 'reference') {
    const problems = refusalOf(at, () => resources.catalog.find(kind, source.reference));
    yield* problems;
    const entry =
      problems.length === 0 && config.fallback && kind === 'js'
        ? resources.catalog.find(kind, source.reference)
        : null;
    if (
      entry &&
      isUncovered(attributes) &&
      !isUncovered(entry.descriptor) &&
      resources.catalog.localCopyOf(entry)
    ) {
      yield warning('no-fallback', at, NO_FALLBACK);
    }
  } else {
    yield* refusalOf(at, () => {
      const location = locator.source(source, null);
      const { url, key, integrity, manifests } = location;
      tagKindOf(location, kind);
      if (manifests.length > 0) locator.requireServed(key);
      requireSafe(url, integrity ?? attributes.integrity);
    });
  }
}
