import { join } from 'node:path';
import validVersion from 'semver/functions/valid.js';
import { AssetryError } from '../../support/errors.js';
import { listFolder } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { NpmPackage } from '../package/npm-package.js';
import { readTarball } from '../package/tarball.js';
import type { TempSpace } from '../package/temp-space.js';
import { type NpmReply, runNpm } from './client.js';
import { registryError } from './failure.js';
import { findSettings, runInScratchProject } from './scratch-project.js';
import { EVERY_VERSION, formatSpec, type RegistrySpec } from './spec.js';

/**
 * Downloads packages of different names in one run of npm, which picks each version and checks its integrity.
 * @param isFresh Makes npm ask the registry, since its cache may not know the versions yet.
 */
export async function download(
  specs: readonly RegistrySpec[],
  temp: TempSpace,
  isFresh: boolean,
): Promise<NpmPackage[]> {
  const texts = specs.map(formatSpec);
  const folder = temp.newFolder();
  const cache = isFresh ? ['--prefer-offline=false', '--prefer-online'] : [];
  const pack = (...flags: string[]): Promise<NpmReply> =>
    runNpm(['pack', '--dry-run=false', `--pack-destination=${folder}`, ...cache, ...flags, '--', ...texts]);
  let reply = await pack();
  // Under "allow-remote=none", `npm pack` refuses even the registry's own tarballs, which `npm install` takes.
  if (reply.code === 'EALLOWREMOTE' && (await areOnRegistry(specs, temp)))
    reply = await pack('--allow-remote=all');
  if (!reply.ok) {
    const named = specs.filter(({ name }) => isNamedIn(reply.reason, name));
    throw registryError((named.length > 0 ? named : specs).map(formatSpec).join(' or '), reply);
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

/** npm names a package by its spec or by its URL. */
function isNamedIn(reason: string, name: string): boolean {
  return reason
    .split(' ')
    .some(
      (word) => word === name || word.startsWith(`${name}@`) || word.endsWith(`/${name.replace('/', '%2f')}`),
    );
}

/** Whether every tarball of these packages lies under the URL of the package's registry. */
async function areOnRegistry(specs: readonly RegistrySpec[], temp: TempSpace): Promise<boolean> {
  const { json: settings } = await runInScratchProject(['config', 'list'], [], await findSettings(), temp);
  if (!isRecord(settings)) return false;
  for (const { name } of specs) {
    const registry = settings[`${name.split('/')[0]}:registry`] ?? settings.registry;
    const start = URL.parse(String(registry))?.href.replace(/\/?$/, '/');
    const { json: tarballs } = await runNpm(['view', '--', `${name}@${EVERY_VERSION}`, 'dist.tarball']);
    if (!start || ![tarballs].flat().every((url) => URL.parse(String(url))?.href.startsWith(start)))
      return false;
  }
  return true;
}
