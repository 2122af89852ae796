import { expect, inject } from 'vitest';
import { run } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';

/** Runs a program that must succeed, and gives its output. */
export async function succeed(cwd, program, ...args) {
  const { status, stdout, stderr } = await run(program, args, { cwd, env: { NODE_PATH: '' } });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** Makes a project of these files outside the checkout, and installs assetry in it. */
export async function installIn(folder, files, source = inject('tarball')) {
  writeFiles(folder, { 'package.json': { private: true }, ...files });
  await succeed(folder, 'npm', 'install', '--prefer-offline', '--no-audit', source);
}
