import { createHook } from 'node:async_hooks';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ask, served } from '../helpers/delivery.js';
import { integrityOf, release } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const URL = '/js/lib-1.0.0.js';
const CONTENT = '0123456789'.repeat(100);
const DATE = 'Sat, 20 Jan 2018 17:24:00 GMT';
const BEFORE = 'Sat, 20 Jan 2018 17:23:59 GMT';
const IMMUTABLE = 'public, max-age=31536000, immutable';

const lib = (fields, options) =>
  served(release({ content: CONTENT, lastmod: '2018-01-20T17:24Z', ...fields }), options);

/** The response to these headers, in which ETAG stands for the plain file's. */
async function answerTo(fields, method) {
  const { get } = await lib();
  const { etag } = (await get(URL)).headers;
  const headers = Object.entries(fields).map(([name, value]) => [name, value.replace('ETAG', etag)]);
  return get(URL, { method, headers: Object.fromEntries(headers) });
}

describe('conditional requests', () => {
  it.each([
    [{ 'if-match': 'ETAG' }, 200],
    [{ 'if-match': '"a", ETAG' }, 200],
    [{ 'if-match': '*' }, 200],
    [{ 'if-match': 'W/ETAG' }, 412],
    [{ 'if-match': '"a"', 'if-none-match': 'ETAG' }, 412],
    [{ 'if-match': 'ETAG', 'if-unmodified-since': BEFORE }, 200],
    [{ 'if-unmodified-since': BEFORE }, 412],
    [{ 'if-unmodified-since': DATE }, 200],
    [{ 'if-unmodified-since': 'day 1' }, 200],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': 'ETAG', 'cache-control': 'no-cache' }, 304],
    [{ 'if-none-match': 'ETAG', 'if-modified-since': BEFORE }, 304],
    [{ 'if-none-match': 'ETAG', range: 'bytes=9999-' }, 304],
    [{ 'if-none-match': 'ETAG', 'accept-encoding': 'br' }, 200],
    [{ 'if-modified-since': BEFORE }, 200],
    [{ 'if-modified-since': 'Saturday, 20-Jan-18 17:24:00 GMT' }, 304],
    [{ 'if-modified-since': 'Sat Jan 20 17:24:00 2018' }, 304],
    [{ 'if-modified-since': 'Sat Jan 20 17:23:59 2018' }, 200],
    [{ 'if-modified-since': '2099' }, 200],
  ])('%j gives %i', async (fields, status) => {
    expect((await answerTo(fields)).status).toBe(status);
  });

  it('repeats in a 304 what a cache must update', async () => {
    const { headers } = await answerTo({ 'if-none-match': 'ETAG' });
    expect(headers).toMatchObject({
      etag: expect.any(String),
      'cache-control': IMMUTABLE,
      vary: 'Accept-Encoding',
    });
    expect(headers['content-length']).toBeUndefined();
  });
});

describe('ranges', () => {
  it.each([
    [{ range: 'bytes=-3' }, 'bytes 997-999/1000', '789'],
    [{ range: 'bytes=-5000' }, 'bytes 0-999/1000', CONTENT],
    [{ range: 'Bytes=998-' }, 'bytes 998-999/1000', '89'],
    [{ range: 'bytes=1-2, 5000-' }, 'bytes 1-2/1000', '12'],
    [{ range: 'bytes=1-2', 'accept-encoding': 'br' }, 'bytes 1-2/1000', '12'],
    [{ range: 'bytes=1-2', 'if-range': 'ETAG' }, 'bytes 1-2/1000', '12'],
    [{ range: 'bytes=1-2', 'if-range': DATE }, 'bytes 1-2/1000', '12'],
  ])('%j gives %s', async (fields, range, text) => {
    expect(await answerTo(fields)).toMatchObject({ status: 206, text, headers: { 'content-range': range } });
  });

  it.each([
    { range: 'bytes=0-1,5-6' },
    { range: 'lines=0-1' },
    { range: 'bytes=a-b' },
    { range: 'bytes=0-1', 'if-range': 'W/ETAG' },
    { range: 'bytes=0-1', 'if-range': 'Sun, 21 Jan 2018 00:00:00 GMT' },
    { range: 'bytes=0-1', 'accept-encoding': 'gzip, identity;q=0' },
  ])('%j gives the whole file', async (fields) => {
    expect(await answerTo(fields)).toMatchObject({ status: 200, text: CONTENT });
  });

  it('never sends plain bytes to a client that holds compressed ones', async () => {
    const { get } = await lib();
    const accepting = { 'accept-encoding': 'br' };
    const { etag } = (await get(URL, { headers: accepting })).headers;
    for (const [condition, status] of [
      ['if-none-match', 304],
      ['if-range', 200],
      ['if-match', 200],
    ]) {
      const response = await get(URL, { headers: { ...accepting, range: 'bytes=1-', [condition]: etag } });
      expect([response.status, response.headers.etag], condition).toEqual([status, etag]);
    }
  });

  it('refuses an empty suffix, and ignores a range in a HEAD', async () => {
    expect((await answerTo({ range: 'bytes=-0' })).status).toBe(416);
    expect(await answerTo({ range: 'bytes=0-1' }, 'HEAD')).toMatchObject({
      status: 200,
      headers: { 'content-length': '1000' },
    });
  });
});

describe('content codings', () => {
  it.each([
    ['gzip, br', 'br'],
    ['br;q=0.5, gzip', 'gzip'],
    ['br;q=0, *', 'gzip'],
    ['*', 'br'],
    ['GZIP', 'gzip'],
    ['x-gzip', 'gzip'],
    ['gzip;q=0.5, identity', undefined],
    ['zstd', undefined],
    ['*;q=0', undefined],
    ['', undefined],
  ])('%j gives %s', async (accepted, coding) => {
    const response = await answerTo({ 'accept-encoding': accepted });
    expect([response.headers['content-encoding'], response.text]).toEqual([coding, CONTENT]);
  });

  it('have an ETag each, which is the same on another machine, and their own length in a HEAD', async () => {
    const tagsOf = ({ get }) =>
      Promise.all(
        ['br', 'gzip', 'identity'].map(async (coding) => {
          const headers = { 'accept-encoding': coding };
          const head = await get(URL, { method: 'HEAD', headers });
          expect(Number(head.headers['content-length'])).toBe((await get(URL, { headers })).raw.length);
          return head.headers.etag;
        }),
      );
    const tags = await tagsOf(await lib());
    expect(new Set(tags).size).toBe(3);
    expect(
      await tagsOf(await lib({ checksum: integrityOf(CONTENT, 'sha256') }, { server: { cacheSize: 4000 } })),
    ).toEqual(tags);
  });

  it('are made once for requests that arrive together', async () => {
    const { assets } = await lib();
    let compressors = 0;
    const hook = createHook({
      init: (_, type) => {
        compressors += Number(type === 'ZLIB');
      },
    }).enable();
    const request = () =>
      assets.fetch(new Request(`http://127.0.0.1${URL}`, { headers: { 'accept-encoding': 'br' } }));
    await Promise.all(Array.from({ length: 50 }, request));
    hook.disable();
    expect(compressors).toBe(1);
  });

  it("add to the application's own Vary", async () => {
    const { assets } = await lib();
    const origin = await listen((request, response) =>
      assets.handle(request, response.setHeader('Vary', 'Origin')),
    );
    expect((await ask(origin, URL)).headers.vary).toBe('Origin, Accept-Encoding');
  });
});

describe('headers', () => {
  it.each([
    ['1.2.3', '/js/lib-1.2.3.min.js', IMMUTABLE],
    ['1.2.3', '/lib/v1.2.3/lib.js', IMMUTABLE],
    ['1.2.3', '/js/lib.js?v=1.2.3', IMMUTABLE],
    ['r128', '/js/lib-r128.js', IMMUTABLE],
    ['1.2.3', '/js/lib-1.js', 'no-cache'],
    ['1.2.3', '/js/lib-1.2.30.js', 'no-cache'],
    ['1.2.3', '/js/lib-11.2.3.js', 'no-cache'],
    ['1', '/js/h1.js', 'no-cache'],
  ])('version %s at %s is cached as %s', async (version, srcurl, caching) => {
    expect((await (await lib({ version, srcurl })).get(srcurl)).headers['cache-control']).toBe(caching);
  });

  it('make a URL immutable by its ?v= only while that is the hash', async () => {
    const { get } = await lib({ srcurl: '/lib.js' });
    const hash = Buffer.from(integrityOf(CONTENT).slice(7), 'base64').toString('hex').slice(0, 12);
    for (const [query, caching] of [
      [`v=${hash}`, IMMUTABLE],
      ['v=1.0.0', 'no-cache'],
      [`a=1&v=${hash}`, IMMUTABLE],
      ['', 'no-cache'],
    ])
      expect((await get(`/lib.js?${query}`)).headers['cache-control'], query).toBe(caching);
  });

  it.each([
    ['Application/JavaScript', 'application/javascript; charset=utf-8'],
    ['text/javascript; charset=iso-8859-1', 'text/javascript; charset=iso-8859-1'],
  ])('give the type %s as %s', async (mime, type) => {
    expect((await (await lib({ mime })).get(URL)).headers['content-type']).toBe(type);
  });

  it('take Last-Modified from the file where there is no lastmod, and never from the future', async () => {
    const { base, get } = await lib({ lastmod: null });
    utimesSync(join(base, 'acme/lib/js/lib-1.0.0.js'), new Date(DATE), new Date(DATE));
    expect((await get(URL)).headers['last-modified']).toBe(DATE);
    const { headers } = await (await lib({ lastmod: '2099-01-01' })).get(URL);
    expect(Date.parse(headers['last-modified'])).toBeLessThanOrEqual(Date.now());
  });

  it('leave out CORS when it is switched off', async () => {
    const { get } = await lib({}, { server: { cors: false } });
    expect((await get(URL)).headers['access-control-allow-origin']).toBeUndefined();
  });
});
