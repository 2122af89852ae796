import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { run } from './command.js';
import { makeFolder, ROOT, removeFolder } from './files.js';

/** Runs a program that must end with status 0, and gives its output. */
export async function succeed(cwd, program, args, options = {}) {
  const result = await run(program, args, { cwd, ...options });
  expect(result.status, `${program} ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

/**
 * Packs the built package into a folder, and gives the tarball's name. It packs a copy without scripts,
 * since `prepare` would write dist/ again while other tests run it.
 */
export async function packInto(folder) {
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const copy = makeFolder({ 'package.json': manifest });
  try {
    for (const name of ['dist', 'schemas']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    const { stdout } = await succeed(copy, 'npm', ['pack', '--json', '--pack-destination', folder]);
    return JSON.parse(stdout)[0].filename;
  } finally {
    removeFolder(copy);
  }
}
