import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith } from '../helpers/files.js';

/** Runs `init` in a folder, as if no package manager had started it. */
export async function initIn(folder, args = [], env = {}) {
  const { status, stdout, stderr } = await assetry(folder, ['init', '--format', 'json', ...args], {
    env: { npm_config_user_agent: undefined, ...env },
  });
  expect(status, stderr).toBe(0);
  return { folder, read: (name) => readFileSync(join(folder, name), 'utf8'), ...JSON.parse(stdout) };
}

export function init(files = {}, args = []) {
  return initIn(folderWith(files), args);
}

/** Each file of a folder with its bytes and its time. */
export function snapshot(folder) {
  return readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => [name, statSync(join(folder, name))])
    .map(([name, stats]) =>
      stats.isFile() ? [name, readFileSync(join(folder, name), 'hex'), stats.mtimeMs] : [name],
    );
}

/** Without the user's own rules. */
export const GIT_ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
export const git = (cwd, ...args) => execFileSync('git', args, { cwd, env: GIT_ENV, stdio: 'pipe' });

/** The lines that .gitignore gained. */
export const addedTo = ({ files }) => files.find(({ file }) => file === '.gitignore')?.added ?? [];
