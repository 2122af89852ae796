import { readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { AssetryError } from '../../support/errors.js';
import { entryType, realPath } from '../../support/paths.js';
import type { TempSpace } from '../package/temp-space.js';
import { type NpmReply, runNpm } from './client.js';
import { diagnose } from './failure.js';
import type { RegistrySpec } from './spec.js';

/** The user's npmrc files that npm no longer finds once `--prefix` names another project. */
export interface SettingsFiles {
  readonly project: string | undefined;
  readonly global: string | undefined;
}

// What npm prints in place of anything that looks like a secret, also of a UUID in a path.
const MASK = '***';

/** @throws {AssetryError} `ERR_REGISTRY` where npm cannot read its settings. */
export async function findSettings(): Promise<SettingsFiles> {
  const here = process.cwd();
  // `npx` and `npm run` pass on the paths that they found. Those are right unless a script has changed folder.
  const { npm_config_local_prefix: top, npm_config_globalconfig: inherited } = process.env;
  if (top && inherited && realPath(top) === realPath(here))
    return { project: join(top, '.npmrc'), global: inherited };

  // `npm config` refuses to run in a workspace, so the paths come from npm's log. It lists the built-in file, the
  // project's (unless that is also the user's), the user's and the global one.
  const reply = await runNpm(['--version', '--loglevel=silly']);
  const files = Array.from(reply.stderr.matchAll(/ config load:file:(.+)$/gm), ([, file]) => file);
  if (!reply.ok || files.length < 3) {
    const message = reply.ok
      ? 'npm does not report where its settings are. Update it to 10.8 or later.'
      : `npm cannot read its settings (${reply.reason}). ${diagnose(reply).fix}.`;
    throw new AssetryError('ERR_REGISTRY', message);
  }
  const [project, global] = [files.length > 3 ? files[1] : undefined, files.at(-1)];
  if (global?.includes(MASK) && !inherited) {
    const message = `npm hides a part of the path of its settings, ${global}. Run this command through npx, in the project's top folder.`;
    throw new AssetryError('ERR_REGISTRY', message);
  }
  // npm may have masked part of the path. The project is this folder or one above it, so its depth identifies it.
  const folders = here.split(sep).slice(0, (project ?? '').split(sep).length - 1);
  return { project: project && [...folders, '.npmrc'].join(sep), global: inherited || global };
}

/** The name under which a scratch project depends on a spec, so that it can hold a package several times. */
export function aliasOf(index: number): string {
  return `p${index}`;
}

/**
 * Runs npm on a temporary project that depends on just these specs and has the user's settings. The working folder does
 * not change, since npm resolves relative paths in its settings against it.
 */
export function runInScratchProject(
  args: readonly string[],
  specs: readonly RegistrySpec[],
  settings: SettingsFiles,
  temp: TempSpace,
): Promise<NpmReply> {
  const folder = temp.newFolder();
  const dependencies = Object.fromEntries(
    specs.map(({ name, wanted }, index) => [aliasOf(index), `npm:${name}@${wanted}`]),
  );
  const root = { name: 'vendored', version: '0.0.0', private: true, dependencies };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(root));
  if (args.includes('--package-lock-only')) {
    const locked = specs.map(({ name, wanted }, index) => [
      `node_modules/${aliasOf(index)}`,
      { name, version: wanted },
    ]);
    const lock = { lockfileVersion: 3, packages: { '': root, ...Object.fromEntries(locked) } };
    writeFileSync(join(folder, 'package-lock.json'), JSON.stringify(lock));
  }
  if (settings.project && entryType(settings.project) === 'file') {
    // The scratch project has no workspaces, and no flag can unset a `workspace` setting.
    const text = readFileSync(settings.project, 'utf8').replace(/^\s*workspace(?:\[\])?\s*=.*$/gm, '');
    writeFileSync(join(folder, '.npmrc'), text);
  }
  const global = settings.global ? [`--globalconfig=${settings.global}`] : [];
  return runNpm([...args, `--prefix=${folder}`, '--workspaces=false', ...global]);
}
