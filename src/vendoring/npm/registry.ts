import { join } from 'node:path';
import validVersion from 'semver/functions/valid.js';
import { AssetryError, quote } from '../../support/errors.js';
import { listFolder } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { NpmPackage } from '../package/npm-package.js';
import { readTarball } from '../package/tarball.js';
import type { TempSpace } from '../package/temp-space.js';
import { type NpmReply, runNpm } from './client.js';
import { isPackageName, type RegistrySpec } from './spec.js';

const FAILURES = [
  { when: /^E404$/, code: 'ERR_PACKAGE_NOT_FOUND', cause: 'is not on the registry', fix: 'Check the name' },
  {
    when: /^(?:ETARGET|ENOVERSIONS)$/,
    code: 'ERR_PACKAGE_NOT_FOUND',
    cause: 'matches no published version',
    fix: '"npm view" lists those that there are',
  },
  {
    when: /^EINTEGRITY$/,
    code: 'ERR_CHECKSUM_MISMATCH',
    cause: 'does not match the integrity that the registry gives for it',
    fix: 'Try again, and if it stays so, tell whoever runs the registry',
  },
  {
    when: /^(?:E40[13]|ENEEDAUTH)$/,
    code: 'ERR_REGISTRY',
    cause: 'was refused by the registry',
    fix: 'Check the token in your npm configuration',
  },
];
const NO_ANSWER = {
  code: 'ERR_REGISTRY',
  cause: 'could not be fetched from the registry',
  fix: 'Check the network, and the registry and proxy in your npm configuration',
};

function registryError(what: string, reply: NpmReply): AssetryError {
  const { code, cause, fix } = FAILURES.find(({ when }) => when.test(reply.code)) ?? NO_ANSWER;
  return new AssetryError(code, `${what} ${cause} (${reply.reason}). ${fix}.`);
}

/** Downloads packages of different names in one run of npm, which checks each against its integrity. */
export async function download(specs: readonly RegistrySpec[], temp: TempSpace): Promise<NpmPackage[]> {
  const texts = specs.map(({ name, wanted }) => `${name}@${wanted}`);
  const folder = temp.newFolder();
  const reply = await runNpm(['pack', '--dry-run=false', `--pack-destination=${folder}`, '--', ...texts]);
  if (!reply.ok) {
    const named = texts.filter((text) => reply.reason.includes(text));
    throw registryError((named.length > 0 ? named : texts).join(' or '), reply);
  }
  // A list up to npm 11, and an object by name after it.
  const packed = Object.values(reply.json ?? {}).filter(isRecord);
  const files = listFolder(folder);
  const packages: NpmPackage[] = [];
  for (const [index, { name }] of specs.entries()) {
    const { filename, version } = packed.find((item) => item.name === name) ?? {};
    const file = files.find((text) => text === filename);
    const found = file && (await readTarball(join(folder, file), temp, texts[index]));
    if (!found || found.name !== name || found.version !== validVersion(String(version), true)) {
      const message = `The registry sent ${found ? found.label : 'something else'} for ${texts[index]}. Tell whoever runs it.`;
      throw new AssetryError('ERR_INVALID_PACKAGE', message);
    }
    packages.push(found);
  }
  return packages;
}

export interface Published {
  readonly versions: readonly string[];
  readonly latest: string | null;
}

/** What the registry has of a package now. */
export async function published(name: string, temp: TempSpace): Promise<Published> {
  if (!isPackageName(name))
    throw new AssetryError(
      'ERR_INVALID_SPEC',
      `${quote(name)} is not a package's name. Correct the "npm" field of its descriptors.`,
    );
  // With its usual cache, npm would pass off an old answer when the registry gives none.
  const cache = `--cache=${temp.newFolder()}`;
  const reply = await runNpm(['view', cache, '--', name, 'name', 'versions', 'dist-tags']);
  if (!reply.ok) throw registryError(name, reply);
  const [view] = [reply.json].flat();
  if (!isRecord(view) || view.versions === undefined)
    throw registryError(name, { ...reply, reason: 'its answer lists no versions' });
  const isVersion = (text: unknown): text is string =>
    typeof text === 'string' && validVersion(text) !== null;
  const latest = isRecord(view['dist-tags']) ? view['dist-tags'].latest : null;
  return { versions: [view.versions].flat().filter(isVersion), latest: isVersion(latest) ? latest : null };
}
