import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { validate } from 'assetry';
import { makeBase } from '../catalog.js';
import { interleave, median, reportRatio, reportValue, timed } from '../measure.js';

function readParseAndHash(base) {
  const digests = new Map();
  let files = 0;
  for (const product of readdirSync(join(base, 'acme'))) {
    const etc = join(base, 'acme', product, 'etc');
    for (const name of readdirSync(etc)) {
      const { filepath, checksum } = JSON.parse(readFileSync(join(etc, name), 'utf8'));
      if (!digests.has(filepath))
        digests.set(
          filepath,
          createHash('sha256')
            .update(readFileSync(join(base, filepath)))
            .digest('hex'),
        );
      if (checksum === `sha256:${digests.get(filepath)}`) files++;
    }
  }
  return { files, findings: [] };
}

const contenders = {};
for (const files of [1000, 10_000]) {
  const base = makeBase(files);
  const round = (check) => () => {
    globalThis.gc();
    return timed(() => assert.deepEqual(check(base), { files, findings: [] }));
  };
  contenders[`ceiling ${files}`] = round(readParseAndHash);
  contenders[`assetry ${files}`] = round(validate);
}
const times = await interleave(contenders, 9);
for (const files of [1000, 10_000]) {
  reportRatio(
    `${files} descriptors, time against read, parse and hash`,
    times[`assetry ${files}`],
    times[`ceiling ${files}`],
    { atMost: 3 },
  );
}
reportRatio('10000 descriptors, time against 1000', times['assetry 10000'], times['assetry 1000'], {
  atMost: 11,
});
reportValue('10000 descriptors', median(times['assetry 10000']), 'ms');
