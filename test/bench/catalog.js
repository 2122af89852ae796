import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './measure.js';

/** A base with `count` descriptors: products acme/lib0, lib1 … of 48 each, as 16 releases with two aliases. */
export function makeBase(count) {
  const base = scratch();
  for (let index = 0; index < count; index++) {
    const name = `lib${Math.floor(index / 48)}`;
    const major = Math.floor((index % 48) / 3);
    const version = `${major}.3.1`;
    const filepath = `acme/${name}/js/${name}-${version}.min.js`;
    const content = `/* ${filepath} */\n`.padEnd(20_000, 'window.a = 1;\n');
    for (const folder of ['etc', 'js']) mkdirSync(join(base, 'acme', name, folder), { recursive: true });
    if (index % 3 === 0) writeFileSync(join(base, filepath), content);
    const descriptor = {
      name,
      version,
      license: [{ name: 'MIT', url: 'https://opensource.org/license/mit' }],
      mime: 'text/javascript',
      checksum: `sha256:${createHash('sha256').update(content).digest('hex')}`,
      filepath,
      lastmod: '2018-01-20T17:24Z',
      srcurl: `/js/${name}-${version}.min.js`,
    };
    const label = [version, `${major}.3`, major][index % 3];
    writeFileSync(
      join(base, `acme/${name}/etc/${name}-${label}-min.json.dist`),
      JSON.stringify(descriptor, null, 2),
    );
  }
  return base;
}
