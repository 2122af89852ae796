// `add` of a local tarball, as a whole process, beside one that only unpacks it and hashes the same files.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tarballOf } from '../../helpers/npm-tarballs.js';
import { interleave, ROOT, reportRatio, scratch, timed } from '../measure.js';

const SPECS = [
  'jquery@3.7.1',
  'leaflet@1.9.4',
  '@fortawesome/fontawesome-free@6.7.2',
  'echarts@5.5.1',
  'lodash-es@4.17.21',
];
const folder = scratch();
const node = (...args) =>
  execFileSync(process.execPath, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });

/** The checksums in a base, by path in the package. */
function checksumsIn(base) {
  const descriptors = readdirSync(base, { recursive: true })
    .filter((path) => path.endsWith('.json.dist'))
    .map((path) => JSON.parse(readFileSync(join(base, path), 'utf8')));
  const pairs = descriptors.flatMap(({ filepath, checksum, files = {} }) => [
    [filepath, checksum],
    ...Object.entries(files),
  ]);
  return Object.fromEntries(
    pairs.map(([filepath, checksum]) => [filepath.split('/').slice(4).join('/'), checksum]),
  );
}

for (const spec of SPECS) {
  const tarball = await tarballOf(spec);
  const fresh = () => mkdtempSync(join(folder, 'run-'));
  const add = (base) => node(join(ROOT, 'dist/cli.js'), 'add', tarball, '--base', base);
  const list = join(folder, 'list.json');
  const unpack = (target) => node(join(import.meta.dirname, '../add/unpack.js'), tarball, target, list);

  const first = fresh();
  add(first);
  const checksums = checksumsIn(first);
  writeFileSync(list, JSON.stringify(Object.keys(checksums)));
  deepStrictEqual(JSON.parse(unpack(fresh())), checksums);

  const samples = await interleave(
    { add: () => timed(() => add(fresh())), ceiling: () => timed(() => unpack(fresh())) },
    5,
  );
  reportRatio(`${spec}: time against unpacking`, samples.add, samples.ceiling, { atMost: 3 });
}
