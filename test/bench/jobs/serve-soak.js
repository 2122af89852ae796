// A minute of mixed load while files change and clients drop: no wrong byte, and no growth.
import assert from 'node:assert/strict';
import { randomBytes, randomInt } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { reportValue, scratch } from '../measure.js';
import { declare, inParallel, put, request, sha256, start } from '../serve/harness.js';

const SECONDS = 60;
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };
const pick = (list) => list[randomInt(list.length)];

const base = scratch();
const files = [300, 5000, 90_000, 90_000, 600_000, 6_000_000].map((size, index) => {
  const good = Buffer.from(randomBytes(size / 2).toString('hex'));
  const path = put(base, `acme/f${index}/f${index}.js`, good);
  return { good, path, url: declare(base, `f${index}`, sha256(good)), changes: index !== 2 };
});
const server = await start('assetry', { base, watch: true });
const counts = { whole: 0, refused: 0, dropped: 0, cut: 0 };

/** Spoils a file in place, as a careless deployment would, and repairs it. */
async function disturb() {
  const { good, path } = pick(files.filter(({ changes }) => changes));
  const spoiled = Buffer.from(good);
  spoiled[randomInt(good.length)] = 33;
  pick([
    () => writeFileSync(path, spoiled),
    () => writeFileSync(path, good.subarray(0, 100)),
    () => rmSync(path),
  ])();
  await sleep(randomInt(1200));
  writeFileSync(path, good);
  if (randomInt(4) === 0) declare(base, 'other', sha256(randomBytes(8)));
  await sleep(randomInt(300));
}

async function visit(agent) {
  if (randomInt(10) === 0) {
    const missed = await request(`${server.origin}/assets/acme/f0/${randomBytes(50).toString('hex')}`, {
      agent,
    });
    return assert.equal(missed.resume().statusCode, 404);
  }
  const { good, url, changes } = pick(files);
  const from = randomInt(good.length);
  const headers = pick([
    {},
    { 'accept-encoding': 'br' },
    { 'accept-encoding': 'gzip' },
    { range: `bytes=${from}-` },
  ]);
  const response = await request(`${server.origin}${url}?${randomInt(1e9)}`, { agent, headers });
  if (response.statusCode === 500 && changes) {
    counts.refused++;
    return response.resume();
  }
  assert.equal(response.statusCode, headers.range ? 206 : 200);
  if (randomInt(8) === 0) {
    counts.dropped++;
    return response.destroy();
  }
  const pieces = [];
  const whole = await response
    .forEach((piece) => void pieces.push(piece))
    .then(
      () => true,
      () => false,
    );
  assert.ok(whole || changes);
  counts[whole ? 'whole' : 'cut']++;
  const body = (DECODERS[response.headers['content-encoding']] ?? ((bytes) => bytes))(Buffer.concat(pieces));
  const expected = good.subarray(headers.range ? from : 0);
  assert.ok(body.equals(whole ? expected : expected.subarray(0, body.length)), `a wrong byte in ${url}`);
}

/** Runs the load, lets the server come to rest with every form of every file in its cache, and measures it. */
async function phase(seconds) {
  const end = Date.now() + seconds * 1000;
  const agent = new Agent({ keepAlive: true });
  await inParallel(13, 13, async (worker) => {
    while (Date.now() < end) {
      // A streamed file that changes before its first piece is sent ends the connection without an answer.
      await (worker === 0 ? disturb() : visit(agent)).catch((error) => {
        if (error.code !== 'ECONNRESET') throw error;
        counts.cut++;
      });
    }
  });
  for (const { url } of files) {
    for (const coding of ['identity', 'br', 'gzip']) {
      const response = await request(server.origin + url, { agent, headers: { 'accept-encoding': coding } });
      assert.equal(response.statusCode, 200);
      await response.toArray();
    }
  }
  agent.destroy();
  await sleep(500);
  return server.usage(true);
}

const warm = await phase(5);
const after = await phase(SECONDS);
server.stop();
reportValue('responses with every byte right', counts.whole, '');
reportValue('refused while the file was spoiled', counts.refused, '');
reportValue('broken off as the file changed', counts.cut, '');
reportValue('dropped by the client', counts.dropped, '');
reportValue('growth of heap and buffers', after.heldMib - warm.heldMib, 'MiB', { atMost: 5 });
reportValue('growth of open handles', after.handles - warm.handles, '', { atMost: 0 });
reportValue('peak resident memory', after.peakMib, 'MiB', { atMost: 300 });
