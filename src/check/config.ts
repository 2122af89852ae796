import { join } from 'node:path';
import { requireImports } from '../catalog/entry.js';
import { type Bundle, bundleCycle } from '../config/bundle.js';
import { stepsOf, unknownBundle } from '../config/bundle-steps.js';
import type { Config, ManifestSettings } from '../config/config.js';
import { Locator } from '../config/locator.js';
import { readManifest } from '../config/manifests.js';
import { Project } from '../config/project.js';
import { isLocalUrl, pathOfUrl } from '../descriptor/url.js';
import { quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { repeatedKeys } from '../support/json-position.js';
import { remember } from '../support/maps.js';
import { displayPath, entryType } from '../support/paths.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';
import { checkBuildOutput } from './build-output.js';
import { checkEntry } from './bundle-entry.js';
import { refusalOf } from './refusal.js';
import { reservedMessage } from './rules/reserved.js';

/** The config without the folders that are missing, so that the rest of it can be checked. */
export function usablePart(config: Config): Config {
  const exists = (folder: string): boolean => entryType(folder) === 'folder';
  const packages = Object.fromEntries(
    Object.entries(config.packages).filter(([id, folder]) => exists(folder) && /^[^/]+\/[^/]+$/.test(id)),
  );
  return { ...config, problems: [], bases: config.bases.filter(exists), packages };
}

/** All that is wrong with a config: its own mistakes, and the names and files in it that lead nowhere. */
export function* checkConfig(config: Config): Iterable<Problem> {
  yield* config.problems;
  if (config.json) yield* repeatedKeys(config.json);
  const usable = usablePart(config);
  const noFolder = (at: JsonPath, folder: string): Problem =>
    error('path-not-found', at, `${displayPath(folder)} is not a folder. Create it, or correct the path.`);
  for (const [index, base] of config.bases.entries())
    if (!usable.bases.includes(base)) yield noFolder(['base', index], base);
  for (const [id, folder] of Object.entries(config.packages)) {
    if (!usable.packages[id])
      yield error(
        'path-not-found',
        ['packages', id],
        `expected a "vendor/product" and its folder, but got ${quote(id)} and ${displayPath(folder)}. Correct them.`,
      );
  }

  const manifests: ManifestSettings[] = [];
  for (const settings of config.manifests) {
    const warnings: Problem[] = [];
    const problems = refusalOf(settings.at, () =>
      warnings.push(...(readManifest(settings, config)?.warnings ?? [])),
    );
    if (problems.length === 0) manifests.push(settings);
    yield* [...problems, ...warnings];
  }
  const project = new Project({ ...usable, manifests });
  const { catalog } = project.resources;

  const ids = catalog.packageIds();
  yield* checkReserved(['build', 'url'], config.build.url, config.build.outDir, ids);
  for (const { name, url, dir } of config.namespaces.values()) {
    if (dir === null) continue;
    if (entryType(dir) !== 'folder') yield noFolder(['namespaces', name, 'dir'], dir);
    yield* checkReserved(['namespaces', name, 'url'], url, dir, ids);
  }

  const { files, templates, serviceWorker } = config.build;
  if (files.length + templates.length > 0 || serviceWorker || hasBuiltSources(config))
    yield* checkBuildOutput(config.build.outDir);
  yield* checkNames(config.bundles);
  const locator = new Locator(project, catalog);
  for (const bundle of config.bundles.values()) {
    for (const { reference, at } of bundle.imports)
      yield* refusalOf(at, () => requireImports(catalog.find('js', reference), reference));
    for (const kind of ['css', 'js'] as const) {
      for (const entry of bundle[kind]) yield* checkEntry(entry, kind, project, locator);
      yield* refusalOf([...bundle.at, kind], () => stepsOf(bundle, kind, config.bundles)).filter(
        ({ code }) => code !== 'unknown-bundle',
      );
    }
  }
}

function hasBuiltSources({ bundles }: Config): boolean {
  return [...bundles.values()].some(({ js, css }) =>
    [...js, ...css].some(({ source }) => source.type === 'built'),
  );
}

/** A folder that is served inside a package's reserved URL, or above it with a subfolder of that name. */
function* checkReserved(
  at: JsonPath,
  url: string,
  dir: string,
  packageIds: readonly string[],
): Iterable<Problem> {
  if (!isLocalUrl(`${url}/`)) return;
  const path = pathOfUrl(`${url}/`);
  for (const id of packageIds) {
    const reserved = `/assets/${id}/`;
    const above = reserved.startsWith(path) && entryType(join(dir, reserved.slice(path.length))) === 'folder';
    if (above || path.startsWith(reserved)) yield error('reserved-url', at, reservedMessage(url, id));
  }
}

function* checkNames(bundles: Config['bundles']): Iterable<Problem> {
  const needs = new Map<Bundle, Bundle[]>();
  for (const bundle of bundles.values()) {
    for (const field of ['requires', 'before'] as const) {
      for (const [index, name] of bundle[field].entries()) {
        const other = bundles.get(name);
        if (!other)
          yield error(
            'unknown-bundle',
            [...bundle.at, field, index],
            unknownBundle(name, bundles.keys()).message,
          );
        else if (field === 'requires') remember(needs, bundle, () => []).push(other);
        else remember(needs, other, () => []).push(bundle);
      }
    }
  }
  const cycles: Problem[] = [];
  postOrder(
    bundles.values(),
    (bundle) => needs.get(bundle) ?? [],
    (cycle) => {
      cycles.push(
        error('bundle-cycle', [...(cycle[0] as Bundle).at, 'requires'], bundleCycle(cycle).message),
      );
    },
  );
  yield* cycles;
}
