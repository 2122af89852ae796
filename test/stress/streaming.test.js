import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, readlinkSync, writeSync } from 'node:fs';
import { get as httpGet } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { served } from '../helpers/delivery.js';
import { release, writeFiles } from '../helpers/files.js';

const MIB = 1024 * 1024;
const URL = '/js/lib-1.0.0.js';
const FILE = 'acme/lib/js/lib-1.0.0.js';
const content = randomBytes(24 * MIB + 17);

const largeRelease = release({ content });
const large = () => served(largeRelease, { server: { cacheSize: MIB } });

function openFilesIn(folder) {
  const target = (handle) => {
    try {
      return readlinkSync(`/proc/self/fd/${handle}`);
    } catch {
      return '';
    }
  };
  return readdirSync('/proc/self/fd').filter((handle) => target(handle).startsWith(folder));
}

describe('a file that is larger than the cache', () => {
  it('is sent whole, and in ranges that cross its pieces', async () => {
    const { get } = await large();
    expect((await get(URL)).bytes.equals(content)).toBe(true);
    for (const [start, end] of [
      [0, 0],
      [262_143, 262_144],
      [262_144, 3 * MIB - 1],
      [24 * MIB - 1, content.length - 1],
    ]) {
      const { bytes } = await get(URL, { headers: { range: `bytes=${start}-${end}` } });
      expect(bytes.equals(content.subarray(start, end + 1)), `${start}-${end}`).toBe(true);
    }
  });

  it('is sent to requests that wait behind each other on one connection', async () => {
    const { origin } = await large();
    const socket = connect(Number(origin.split(':')[2]), '127.0.0.1');
    const request = (connection) =>
      `GET ${URL} HTTP/1.1\r\nHost: test\r\nRange: bytes=0-999999\r\nConnection: ${connection}\r\n\r\n`;
    socket.write(request('keep-alive').repeat(2) + request('close'));
    const received = Buffer.concat(await socket.toArray()).toString('latin1');
    expect(received.split(content.toString('latin1', 0, 1_000_000))).toHaveLength(4);
  });

  it('breaks off before a byte that changed while it was being sent, and works when repaired', async () => {
    const { base, origin, status, errors } = await large();
    const [response] = await once(httpGet(origin + URL), 'response');
    const handle = openSync(join(base, FILE), 'r+');
    writeSync(handle, 'evil', content.length - 4);
    closeSync(handle);

    const pieces = [];
    await expect(response.forEach((piece) => void pieces.push(piece))).rejects.toThrow('aborted');
    const received = Buffer.concat(pieces);
    expect(received.equals(content.subarray(0, received.length))).toBe(true);
    expect(errors).toMatchObject([{ code: 'ERR_FILE_CHANGED' }]);
    expect(await status(URL)).toBe(500);
    writeFiles(base, { [FILE]: content });
    expect(await status(URL)).toBe(200);
  });

  it('leaves no handle and no error when clients go away, at any moment', async () => {
    const { base, origin, assets, status, errors } = await large();
    const request = `GET ${URL} HTTP/1.1\r\nHost: test\r\n\r\n`;
    for (const awaited of ['connect', 'data', 'connect', 'data']) {
      const socket = connect(Number(origin.split(':')[2]), '127.0.0.1');
      socket.write(request.repeat(3));
      await once(socket, awaited);
      socket.destroy();
    }
    const fetched = () => assets.fetch(new Request(origin + URL));
    await fetched();
    const reader = (await fetched()).body.getReader();
    await reader.read();
    await reader.cancel();
    await (await fetched()).body.getReader().read();

    await expect.poll(() => openFilesIn(base)).toEqual([]);
    expect(await status(URL)).toBe(200);
    expect(errors).toEqual([]);
  });
});

describe('a cache that is smaller than the files', () => {
  it.each([0, MIB])('gives every request the right bytes (cacheSize: %i)', async (cacheSize) => {
    const files = Array.from({ length: 60 }, (_, index) => [
      `acme/theme/assets/${index}.txt`,
      `${index} `.repeat(15_000),
    ]);
    const { get } = await served(Object.fromEntries(files), { server: { cacheSize } });
    for (const coding of ['identity', 'gzip']) {
      const headers = { 'accept-encoding': coding };
      const responses = await Promise.all(
        files.map((_, index) => get(`/assets/acme/theme/${index}.txt`, { headers })),
      );
      expect(responses.map(({ text }, index) => text === files[index][1])).not.toContain(false);
    }
  });
});
