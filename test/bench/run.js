// Runs the jobs in jobs/, or those that are named: npm run bench -- tag startup
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

const folder = join(import.meta.dirname, 'jobs');
const known = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const asked = process.argv.length > 2 ? process.argv.slice(2) : known;

const unknown = asked.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`There is no benchmark ${unknown.join(', ')}. Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Medians, with the middle half in brackets.`,
);
for (const name of asked) {
  console.log(`\n${name}`);
  // A process each, so that no job inherits another's heap or compiled code.
  const { status } = spawnSync(process.execPath, ['--expose-gc', join(folder, `${name}.js`)], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
