import validVersion from 'semver/functions/valid.js';
import { AssetryError, quote } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { isRecord } from '../../support/schema.js';
import type { TempSpace } from '../package/temp-space.js';
import { type NpmReply, runNpm } from './client.js';
import { registryError } from './failure.js';
import { aliasOf, findSettings, runInScratchProject, type SettingsFiles } from './scratch-project.js';
import { EVERY_VERSION, formatSpec, isPackageName, type RegistrySpec } from './spec.js';

/** What `npm install` would take now. */
interface Picks {
  /** Keyed by `formatSpec`. A spec that npm cannot satisfy has no entry. */
  readonly versions: Map<string, string>;
  /** The error for each package that could not be looked up. */
  readonly failures: Map<string, AssetryError>;
  readonly warnings: Set<string>;
}

const NPM_RUNS = 4;

/**
 * Lets `npm outdated` choose, so that all npm's rules and settings apply: tags, deprecation, engines, age. One run
 * covers all packages. If it fails, each package gets a run of its own, to find which one failed.
 */
export async function pickVersions(specs: readonly RegistrySpec[], temp: TempSpace): Promise<Picks> {
  const picks: Picks = { versions: new Map(), failures: new Map(), warnings: new Set() };
  const all = [...new Set(specs.map(({ name }) => name))];
  for (const name of all.filter((name) => !isPackageName(name))) {
    const message = `${quote(name)} is not a package's name. Correct the "npm" field of its descriptors.`;
    picks.failures.set(name, new AssetryError('ERR_INVALID_SPEC', message));
  }
  const names = all.filter(isPackageName);
  if (names.length === 0) return picks;

  // An empty cache, since npm would silently use a stale answer when the registry cannot be reached.
  let cache = [`--cache=${temp.newFolder()}`];
  const outdated = async (asked: readonly string[], settings: SettingsFiles): Promise<NpmReply | null> => {
    const own = specs.filter(({ name }) => asked.includes(name));
    const reply = await runInScratchProject(['outdated', ...cache], own, settings, temp);
    if (reply.code === 'ENOTCACHED' && cache.length > 0) {
      cache = [];
      picks.warnings.add('npm is set to "offline", so the versions are those in its cache.');
      return outdated(asked, settings);
    }
    return readPicks(reply, own, picks.versions) ? null : reply;
  };
  const isPicked = (name: string): boolean =>
    specs.some((spec) => spec.name === name && picks.versions.has(formatSpec(spec)));

  const ask = async (settings: SettingsFiles): Promise<void> => {
    const failure = await outdated(names, settings);
    const explain = async (name: string): Promise<void> => {
      let reply = failure && names.length > 1 ? await outdated([name], settings) : failure;
      if (isPicked(name)) return;
      // `npm outdated` silently omits a package that is missing, refused or too new. `npm view` says which.
      if (!reply || reply.code === 'ENOVERSIONS')
        reply = await runNpm(['view', ...cache, '--', `${name}@${EVERY_VERSION}`, 'version']);
      if (!reply.ok) picks.failures.set(name, registryError(name, reply));
      else
        picks.warnings.add(`npm would install no release of ${name}. Check "before" and "min-release-age".`);
    };
    await mapInTurn(
      names.filter((name) => !isPicked(name)),
      explain,
      NPM_RUNS,
    );
  };
  try {
    await ask(await findSettings());
  } catch (error) {
    if (!(error instanceof AssetryError)) throw error;
    for (const name of names) picks.failures.set(name, error);
  }
  return picks;
}

/** Returns false if the run failed. The exit status cannot tell, since npm also exits with 1 for outdated packages. */
function readPicks({ json }: NpmReply, specs: readonly RegistrySpec[], versions: Picks['versions']): boolean {
  if (!isRecord(json) || 'error' in json) return false;
  const rows = new Map(Object.entries(json).map(([key, row]) => [key.split(':')[0], row]));
  for (const [index, spec] of specs.entries()) {
    const row = rows.get(aliasOf(index));
    const version = isRecord(row) && validVersion(String(row.wanted), true);
    if (version) versions.set(formatSpec(spec), version);
  }
  return true;
}
