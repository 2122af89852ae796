import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AssetryError } from '../../support/errors.js';
import { entryType } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { TempSpace } from '../package/temp-space.js';
import { runNpm } from './client.js';

export interface Advisory {
  readonly package: string;
  readonly severity: string;
  readonly title: string;
  readonly url: string | null;
  /** The versions that it is about. */
  readonly range: string;
}

interface PackageVersion {
  readonly name: string;
  readonly version: string;
}

/** A project that exists only as a lock file, so that npm asks about exactly these versions. */
function writeProject(folder: string, versions: readonly PackageVersion[]): void {
  const dependencies = Object.fromEntries(
    versions.map(({ name, version }, index) => [`p${index}`, `npm:${name}@${version}`]),
  );
  const root = { name: 'vendored', version: '0.0.0', private: true, dependencies };
  const packages = Object.fromEntries(versions.map((item, index) => [`node_modules/p${index}`, item]));
  writeFileSync(join(folder, 'package.json'), JSON.stringify(root));
  writeFileSync(
    join(folder, 'package-lock.json'),
    JSON.stringify({ lockfileVersion: 3, packages: { '': root, ...packages } }),
  );
}

/**
 * The registry's advisories for some of these versions, through `npm audit`.
 * @throws {AssetryError} `ERR_REGISTRY` where there was no proper answer.
 */
export async function advisoriesFor(
  versions: readonly PackageVersion[],
  temp: TempSpace,
): Promise<Advisory[]> {
  const folder = temp.newFolder();
  writeProject(folder, versions);
  // npm reads a project's settings from its folder, and this one is elsewhere.
  const settings = join((await runNpm(['prefix', '--json=false'])).stdout.trim() || '.', '.npmrc');
  if (entryType(settings) === 'file') copyFileSync(settings, join(folder, '.npmrc'));

  // Under "offline", npm would not ask at all and report no advisories.
  const flags = [
    '--package-lock',
    '--package-lock-only',
    '--offline=false',
    '--global=false',
    '--workspaces=false',
  ];
  const { json, reason, stderr } = await runNpm(['audit', '--loglevel=silly', ...flags], folder);
  // npm also reports none for an answer that is JSON but no table of advisories, and only its log tells.
  const isOdd =
    /audit report (?:null|false|true|[\d[])/.test(stderr) && isRecord(json) && 'vulnerabilities' in json;
  if (isOdd || !isRecord(json) || !isRecord(json.vulnerabilities)) {
    const message = `The registry gave no advisories (${isOdd ? 'its answer is not a table of them' : reason}). Check the network, and that the registry in your npm configuration supports "npm audit".`;
    throw new AssetryError('ERR_REGISTRY', message);
  }
  const text = (value: unknown): string | null => (typeof value === 'string' && value ? value : null);
  return Object.entries(json.vulnerabilities).flatMap(([name, found]) =>
    [isRecord(found) ? found.via : []]
      .flat()
      .filter(isRecord)
      .map((via) => ({
        package: text(via.name) ?? name,
        severity: text(via.severity) ?? 'high',
        title: text(via.title) ?? 'An advisory without a title',
        url: text(via.url),
        range: text(via.range) ?? '*',
      })),
  );
}
