import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { asList } from '../config/bundle.js';
import { CONFIG_FILE, checkFields, readConfig, requireValid } from '../config/config.js';
import type { BundleConfig } from '../config/site-config.js';
import { quote } from '../support/errors.js';
import { withField } from '../support/json-insert.js';
import { withLock } from '../support/lock.js';
import { displayPath, entryType, relativePath } from '../support/paths.js';
import { rewriteFile, targetOf } from '../support/rewrite-file.js';
import type { InstallResult } from '../vendoring/install.js';
import type { ReleaseBundle } from '../vendoring/plan/release-bundle.js';
import type { AddedRelease } from '../vendoring/plan/release-summary.js';
import { bundleText, printInstalled, type Saved } from './installed.js';
import { type CommonOptions, configFileOf } from './options.js';
import type { ReportOptions } from './vendoring.js';

interface SaveResult extends Saved {
  readonly warnings: readonly string[];
}

/**
 * Saves the bundles of what `add` has done, and reports both.
 * @throws {AssetryError} `ERR_INVALID_CONFIG` or `ERR_WRITE_FAILED`, after the report, which has the bundles to paste.
 */
export async function saveAndPrint(result: InstallResult, options: ReportOptions): Promise<void> {
  const { warnings, ...saved } = await saveBundles(result.releases, options).catch((error: unknown) => {
    printInstalled(result, options);
    throw error;
  });
  const changed = result.changed || saved.bundles.length > 0;
  printInstalled({ ...result, changed, saved, warnings: [...result.warnings, ...warnings] }, options);
}

/** Adds the bundle of each release to the config, under the product's name. A name that is taken keeps what it has. */
async function saveBundles(releases: readonly AddedRelease[], options: CommonOptions): Promise<SaveResult> {
  const path = configFileOf(options) ?? resolve(CONFIG_FILE);
  const [file, target] = [displayPath(path), targetOf(path)];
  return withLock(dirname(target), async (lock) => {
    const config = entryType(path) === null ? null : requireValid(readConfig(path));
    const known = new Map(Object.entries(checkFields(config?.json?.value ?? {}, []).bundles ?? {}));
    let bytes: Buffer = config ? readFileSync(path) : newConfig(dirname(path), options.base);
    const [names, warnings]: [string[], string[]] = [[], []];
    for (const { product, bundle } of releases) {
      if (!bundle) continue;
      if (!known.has(product)) {
        bytes = withField(bytes, 'bundles', product, bundleText(bundle));
        known.set(product, bundle);
        names.push(product);
      } else if (!holds(known.get(product) ?? {}, bundle)) {
        warnings.push(
          `${file} already has another bundle ${quote(product)}, which was left as it is. Put this in its place, or under another name: ${bundleText(bundle)}`,
        );
      }
    }
    const base = options.base?.[0] && resolve(options.base[0]);
    if (config && base && !config.bases.includes(base))
      warnings.push(
        `${file} does not have ${displayPath(base)} in "base", so pages will not find what was added. Add it there.`,
      );
    if (names.length > 0) await lock.write([rewriteFile(path, bytes)]);
    return { file, bundles: names, warnings };
  });
}

function newConfig(root: string, bases: CommonOptions['base']): Buffer {
  const base = bases?.map((folder) => relativePath(root, resolve(folder)));
  return Buffer.from(`${JSON.stringify({ base: base?.length === 1 ? base[0] : base }, null, 2)}\n`);
}

/** Whether a bundle of the config has just these sources, whatever else it says. */
function holds(known: BundleConfig, bundle: ReleaseBundle): boolean {
  return (['css', 'js', 'imports'] as const).every((field) =>
    isDeepStrictEqual(asList(known[field]), bundle[field] ?? []),
  );
}
