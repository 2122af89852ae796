import { join, resolve } from 'node:path';
import type { BuildInputs } from '../../config/build-manifest.js';
import type { Config } from '../../config/config.js';
import { pathWithin, realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { subjectOf } from '../cache/dependencies.js';
import { digestOf } from '../cache/digest.js';
import { keyOfOptions } from '../cache/filter-key.js';
import { pathFromRoot } from '../file-names.js';

/** What a finished build went by, in a form that is the same in any folder. */
export function inputsOf(config: Config, context: BuildContext): BuildInputs {
  const { root } = config;
  const realRoot = realPath(root) ?? root;
  const patterns = [...context.dependencies].flatMap(([dependency, state]) => {
    const subject = subjectOf(dependency);
    if (dependency.startsWith('glob ')) return pathFromRoot(root, subject);
    if (!dependency.startsWith('file ') || state === '') return [];
    // What lies above the project, such as a package.json, differs from one checkout to the next.
    return pathWithin(root, subject) ?? pathWithin(realRoot, subject) ?? [];
  });
  return {
    config: digestOfConfig(config),
    sources: Object.fromEntries(
      patterns.sort().map((pattern) => [pattern, digestOfMatches(pattern, context)]),
    ),
  };
}

/** Changes with the names and the bytes of the files that a path or glob from the root matches. */
export function digestOfMatches(pattern: string, context: BuildContext): string {
  const files = context.find(resolve(context.root, pattern));
  return digestOf(
    files.map((file) => pathFromRoot(context.root, file) + context.stateOf(`file ${file}`)).join(),
  );
}

export function digestOfConfig({ root, bundles, build }: Config): string {
  const portable = (key: string, value: unknown): unknown => {
    if (key === 'options') return keyOfOptions(value);
    if (/dir$/i.test(key)) return undefined;
    return typeof value === 'string' && value.startsWith(join(root, '/')) ? pathFromRoot(root, value) : value;
  };
  return digestOf(JSON.stringify([[...bundles.values()], build], portable));
}
