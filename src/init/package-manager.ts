import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { foldersUpFrom, readFields } from '../support/node-packages.js';
import { entryType } from '../support/paths.js';
import { isRecord } from '../support/schema.js';
import type { PackageJson } from './package-json.js';
import { foldersInRepository } from './project-folders.js';

/** npm comes last, since a project that has switched to another manager often still has its package-lock.json. */
const MANAGERS = [
  {
    name: 'pnpm',
    files: ['pnpm-lock.yaml', 'pnpm-workspace.yaml'],
    add: 'add',
    dev: '--save-dev',
    exec: ['pnpm', 'exec'],
  },
  { name: 'yarn', files: ['yarn.lock', '.yarnrc.yml'], add: 'add', dev: '--dev', exec: ['yarn', 'run'] },
  { name: 'bun', files: ['bun.lock', 'bun.lockb'], add: 'add', dev: '--dev', exec: ['bunx'] },
  {
    name: 'npm',
    files: ['package-lock.json', 'npm-shrinkwrap.json'],
    add: 'install',
    dev: '--save-dev',
    exec: ['npx'],
  },
] as const;

export type PackageManager = (typeof MANAGERS)[number];

/** Goes by package.json or a lock file, in the project or its workspace. Falls back on the manager that ran `init`. */
export function packageManagerOf(folder: string): PackageManager {
  const named = (text: unknown): PackageManager | undefined =>
    MANAGERS.find(({ name }) => typeof text === 'string' && text.split(/[@/]/)[0] === name);
  for (const place of foldersInRepository(folder) ?? foldersUpFrom(folder)) {
    const { packageManager, devEngines } = readFields(join(place, 'package.json'), () => {});
    const [engine] = [isRecord(devEngines) && devEngines.packageManager].flat();
    const found =
      named(packageManager) ??
      named(isRecord(engine) && engine.name) ??
      MANAGERS.find(({ files }) => files.some((file) => entryType(join(place, file))));
    if (found) return found;
  }
  return named(process.env.npm_config_user_agent) ?? MANAGERS[3];
}

/** The words of the command that adds packages to the project. */
export function installWords(
  manager: PackageManager,
  pkg: PackageJson,
  names: readonly string[],
  { dev }: { readonly dev: boolean },
): string[] {
  return [manager.name, manager.add, ...(dev ? [manager.dev] : []), ...rootFlag(manager, pkg), ...names];
}

/** pnpm and Yarn 1 refuse to add a package at the top of a workspace without a flag. Yarn 2 has no such flag. */
function rootFlag({ name }: PackageManager, { folder, fields }: PackageJson): string[] {
  const textOf = (file: string): string =>
    entryType(join(folder, file)) === 'file' ? readFileSync(join(folder, file), 'utf8') : '';
  if (name === 'pnpm') return /^packages:/m.test(textOf('pnpm-workspace.yaml')) ? ['-w'] : [];
  if (name !== 'yarn' || !fields.workspaces) return [];
  const isYarn2OrLater =
    /^yarn@(?!1\.)/.test(String(fields.packageManager)) || /^__metadata:/m.test(textOf('yarn.lock'));
  return isYarn2OrLater ? [] : ['-W'];
}
