// Packs the package once, and installs the tools and runtimes that it is tried with.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeFolder, ROOT, removeFolder } from '../helpers/files.js';

const system = `${process.platform}-${process.arch}`;
const nodePackage = system === 'darwin-arm64' ? `node-bin-${system}` : `node-${system}`;

// The packages node, bun and deno put their program in place with an install script, which npm blocks.
// So the programs are taken straight from the packages that hold them for this system.
const TOOLS = {
  '@arethetypeswrong/cli': '0.18',
  '@vercel/nft': '1',
  jest: '30',
  // The last major that has `moduleResolution: node10` without a warning.
  typescript5: 'npm:typescript@5',
  node22: `npm:${nodePackage}@22`,
  node24: `npm:${nodePackage}@24`,
  bun: '1',
  deno: '2',
};

const npm = (cwd, ...args) => promisify(execFile)('npm', args, { cwd });

export default async function setup({ provide }) {
  const folder = makeFolder({ 'package.json': { dependencies: TOOLS } });
  await Promise.all([
    npm(ROOT, 'pack', '--pack-destination', folder),
    npm(folder, 'install', '--prefer-offline', '--ignore-scripts', '--no-bin-links', '--no-audit'),
  ]);
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  provide('tarball', join(folder, tarball));
  provide('tools', join(folder, 'node_modules'));
  return () => removeFolder(folder);
}
