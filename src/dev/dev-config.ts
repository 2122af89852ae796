import { join, resolve } from 'node:path';
import { type Config, DEFAULT_BASE } from '../config/config.js';
import { isLocalUrl } from '../descriptor/url.js';
import type { Dependency } from '../pipeline/cache/dependencies.js';
import { findFiles } from '../pipeline/find-files.js';

/** A CDN does not have what is built in development, so all comes from the app, with source maps. */
export function forDevelopment(config: Config): Config {
  const isLocal = (url: string): boolean => isLocalUrl(`${url}/`);
  const url = isLocal(config.build.url) ? config.build.url : '/build';
  const prefix = isLocal(config.prefix) ? {} : { prefix: '', strippedPrefix: null };
  return { ...config, ...prefix, build: { ...config.build, url, sourceMaps: 'public' } };
}

/** The patterns, and the files that they match now. */
function matching(patterns: readonly string[]): Dependency[] {
  return patterns.flatMap((pattern): Dependency[] => [
    `glob ${pattern}`,
    ...findFiles(pattern).map((file): Dependency => `file ${file}`),
  ]);
}

/** The config file, and `vendor/`, whose existence decides the default base. */
export function configDependencies({ json, root }: Config): Dependency[] {
  return json ? [`file ${json.path}`, `link ${join(root, DEFAULT_BASE)}`] : [];
}

/** The descriptors, and other tools' manifests. */
export function catalogDependencies({ bases, packages, manifests }: Config): Dependency[] {
  const products = [...bases.map((base) => join(base, '*', '*')), ...Object.values(packages)];
  return [
    ...matching(products.map((product) => join(product, 'etc', '*.{json,dist}'))),
    ...manifests.flatMap(({ file }): Dependency[] => (file ? [`file ${file}`] : [])),
  ];
}

export function templateDependencies({ root, build }: Config, globs: readonly string[]): Dependency[] {
  const all = [...globs, ...build.templates];
  const patternsOf = (list: readonly string[]): string[] =>
    list.map((glob) => resolve(root, glob.replace(/^!/, '')));
  const leftOut = new Set(matching(patternsOf(all.filter((glob) => glob.startsWith('!')))));
  return matching(patternsOf(all.filter((glob) => !glob.startsWith('!')))).filter(
    (dependency) => !leftOut.has(dependency),
  );
}

export function unmatchedGlobs(root: string, globs: readonly string[]): string[] {
  return globs.filter((glob) => !glob.startsWith('!') && findFiles(resolve(root, glob)).length === 0);
}
