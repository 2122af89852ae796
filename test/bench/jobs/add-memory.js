// The memory that `add` takes for packages of 200 MiB, of three shapes.
import { equal } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { ROOT, reportValue, scratch } from '../measure.js';

const MIB = 1024 * 1024;
const code = (index) => `function f${index}(a, b) { return a.map((x) => x * ${index} + b.length); }\n`;
const script = Array.from({ length: 16_000 }, (_, index) => code(index))
  .join('')
  .padEnd(MIB);

/** Each gives the file that its next MiB goes to, and that MiB. */
const SHAPES = {
  'fonts of 1 MiB': (index) => [`fonts/${index}.woff2`, randomBytes(MIB)],
  'one script': () => ['dist/big.js', script],
  'scripts of 10 MiB': (index) => [`dist/part${index % 20}.js`, script],
};

for (const [shape, piece] of Object.entries(SHAPES)) {
  const cwd = scratch();
  for (const name of ['dist', 'fonts']) mkdirSync(join(cwd, 'package', name), { recursive: true });
  const write = (path, content) => appendFileSync(join(cwd, 'package', path), content);
  write('package.json', JSON.stringify({ name: 'big', version: '1.0.0', license: 'MIT' }));
  write('dist/big.js', 'window.big = {};\n');
  write('dist/big.css', '@font-face { src: url(../fonts/0.woff2); }');
  for (let index = 0; index < 200; index++) write(...piece(index));
  // Streamed, since a child's peak starts at what its parent holds.
  await create({ file: join(cwd, 'big.tgz'), cwd, gzip: { level: 1 }, maxReadSize: MIB }, ['package']);

  const peak = new URL('../add/peak.js', import.meta.url).href;
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', peak, join(ROOT, 'dist/cli.js'), 'add', './big.tgz'],
    { cwd, encoding: 'utf8' },
  );
  equal(status, 0, stderr);
  reportValue(`200 MiB as ${shape}: peak memory`, Number(stderr.trim().split('\n').at(-1)), 'MiB', {
    atMost: 300,
  });
  rmSync(cwd, { recursive: true });
}
