// The server's resident memory for one file of 1 GiB, and for ten times its cache in small files.
import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, rmSync } from 'node:fs';
import { Agent } from 'node:http';
import { reportValue, scratch, timed } from '../measure.js';
import { bodyOf, declare, inParallel, put, request, start } from '../serve/harness.js';

const MIB = 1024 * 1024;
const LIMIT = { atMost: 300 };
const base = scratch();
const block = randomBytes(MIB);

async function largeFile() {
  const path = put(base, 'acme/large/large.js', '');
  const hash = createHash('sha256');
  for (let count = 0; count < 1024; count++) {
    block.writeUInt32BE(count);
    appendFileSync(path, block);
    hash.update(block);
  }
  const hex = hash.digest('hex');
  const url = declare(base, 'large', hex);
  const server = await start('assetry', { base });
  const first = await timed(async () => bodyOf(await request(server.origin + url, { method: 'HEAD' })));
  const received = createHash('sha256');
  const time = await timed(async () => {
    for await (const piece of await request(server.origin + url)) received.update(piece);
  });
  assert.equal(received.digest('hex'), hex);
  reportValue('1 GiB file: peak resident memory', (await server.usage()).peakMib, 'MiB', LIMIT);
  reportValue('1 GiB file: first check', first / 1000, 's');
  reportValue('1 GiB file: sending', 1024 / (time / 1000), 'MiB/s');
  server.stop();
  rmSync(path);
}

async function smallFiles(size) {
  const count = (640 * MIB) / size;
  const contentOf = (index) => Buffer.concat([Buffer.from(String(index)), block], size);
  for (let index = 0; index < count; index++) put(base, `acme/small/assets/${index}.bin`, contentOf(index));
  const server = await start('assetry', { base });
  const agent = new Agent({ keepAlive: true });
  await inParallel(count, 16, async (index) => {
    const response = await request(`${server.origin}/assets/acme/small/${index}.bin`, { agent });
    assert.ok((await bodyOf(response)).equals(contentOf(index)));
  });
  reportValue(
    `640 MiB in ${count} files: peak resident memory`,
    (await server.usage()).peakMib,
    'MiB',
    LIMIT,
  );
  agent.destroy();
  server.stop();
}

await largeFile();
await smallFiles(MIB);
await smallFiles(64 * 1024);
