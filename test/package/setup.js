// Packs the package once, and installs the tools and runtimes that it is tried with.
import { execFile, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeFolder, ROOT, removeFolder } from '../helpers/files.js';

const system = `${process.platform}-${process.arch}`;
const nodePackage = system === 'darwin-arm64' ? `node-bin-${system}` : `node-${system}`;

const NODE_MAJORS = [22, 24];

// The packages bun and deno put their program in place with an install script, which npm blocks.
// So the tests take the programs straight from the packages that hold them for this system.
const TOOLS = {
  '@arethetypeswrong/cli': '0.18',
  '@vercel/nft': '1',
  jest: '30',
  // The last major that has `moduleResolution: node10` without a warning.
  typescript5: 'npm:typescript@5',
  bun: '1',
  deno: '2',
};

const run = promisify(execFile);
const npm = (cwd, ...args) => run('npm', args, { cwd });

export default async function setup({ provide }) {
  // Node's makers do not publish it on npm, so conda-forge's build is preferred to the copy there.
  const hasMamba = spawnSync('micromamba', ['--version']).status === 0;
  const copies = hasMamba ? [] : NODE_MAJORS.map((major) => [`node${major}`, `npm:${nodePackage}@${major}`]);
  const folder = makeFolder({
    'package.json': { dependencies: { ...TOOLS, ...Object.fromEntries(copies) } },
  });
  await Promise.all([
    npm(ROOT, 'pack', '--pack-destination', folder),
    npm(folder, 'install', '--prefer-offline', '--ignore-scripts', '--no-bin-links', '--no-audit'),
  ]);
  for (const major of hasMamba ? NODE_MAJORS : []) {
    const prefix = join(folder, `node_modules/node${major}`);
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    await run('micromamba', [
      'create',
      '--yes',
      '--quiet',
      '--prefix',
      prefix,
      ...channel,
      `nodejs=${major}`,
    ]);
  }
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  provide('tarball', join(folder, tarball));
  provide('tools', join(folder, 'node_modules'));
  return () => removeFolder(folder);
}
