import { gzipSync } from 'node:zlib';
import { AssetCache, AssetCollection, AssetFactory, cssrewrite, HttpAsset, minify } from 'assetry/pipeline';
import { expect, it, onTestFinished, vi } from 'vitest';
import { failureOf } from '../helpers/building.js';
import { folderWith, integrityOf, thrownBy } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const MIB = 2 ** 20;
const serving = (text, headers) => listen((_request, response) => response.writeHead(200, headers).end(text));

it('fetches a source, checks its integrity, and filters it', async () => {
  const origin = await serving('var  a = 1', { 'last-modified': new Date(1e12).toUTCString() });
  const asset = new HttpAsset(`${origin}/lib/a.js?v=1`, [minify()], { integrity: integrityOf('var  a = 1') });
  expect(String(await asset.dump())).toBe('var a=1;\n');
  expect([asset.getSourceRoot(), asset.getSourcePath(), await asset.getLastModified()]).toEqual([
    origin,
    'lib/a.js',
    1e9,
  ]);
  expect(String(await (await new AssetFactory(folderWith()).createAsset(`${origin}/a.js`)).dump())).toBe(
    'var  a = 1',
  );
});

it('refuses other bytes, and an integrity that would check nothing', async () => {
  const url = `${await serving('other()')}/a.js`;
  const error = await failureOf(new HttpAsset(url, { integrity: integrityOf('a()') }).dump());
  expect(error.code).toBe('ERR_CHECKSUM_MISMATCH');
  for (const integrity of ['sha384-short', '', `md5:${'0'.repeat(32)}`])
    expect(thrownBy(() => new HttpAsset(url, [], { integrity })).code).toBe('ERR_INVALID_CHECKSUM');
  for (const options of [integrityOf('a()'), { checksum: integrityOf('a()') }])
    expect(thrownBy(() => new HttpAsset(url, [], options)).code).toBe('ERR_INVALID_ARGUMENT');
});

it('follows five redirects and no more', async () => {
  const origin = await listen(({ url }, response) =>
    url === '/0' ? response.end('end') : response.writeHead(302, { location: `/${url.slice(1) - 1}` }).end(),
  );
  expect(String(await new HttpAsset(`${origin}/5`).dump())).toBe('end');
  expect((await failureOf(new HttpAsset(`${origin}/6`).dump())).message).toMatch(/limit of 5 times/);
});

it('follows no redirect out of HTTP', async () => {
  const origin = await listen((_request, response) =>
    response.writeHead(302, { location: 'data:,a()' }).end(),
  );
  expect((await failureOf(new HttpAsset(origin).dump())).code).toBe('ERR_UNSAFE_URL');
});

it.each([
  ['announced', (response) => response.writeHead(200, { 'content-length': 64 * MIB + 1 }).write('a')],
  [
    'compressed',
    (response) =>
      response
        .writeHead(200, { 'content-encoding': 'gzip' })
        .end(gzipSync(Buffer.alloc(65 * MIB), { level: 1 })),
  ],
  [
    'endless',
    (response) => response.on('drain', () => response.write(Buffer.alloc(MIB))).write(Buffer.alloc(MIB)),
  ],
])('refuses more than 64 MiB, %s', async (_form, answer) => {
  const origin = await listen((_request, response) => answer(response));
  expect((await failureOf(new HttpAsset(origin).dump())).message).toMatch(/limit of 64 MiB/);
});

it('gives up after 30 s, also in the middle of the body', async () => {
  let asked;
  const request = new Promise((resolve) => {
    asked = resolve;
  });
  const origin = await listen((_request, response) => response.write('a', asked));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const failure = failureOf(new HttpAsset(origin).dump());
  await request;
  vi.advanceTimersByTime(30_000);
  expect((await failure).message).toMatch(/limit of 30 s/);
});

it.each([
  [(response) => response.writeHead(404).end('missing'), /answers 404/],
  [
    (response) => response.writeHead(200, { 'content-length': 9 }).write('a', () => response.destroy()),
    /cannot be fetched/,
  ],
])('takes neither an error page nor half a file', async (answer, message) => {
  const origin = await listen((_request, response) => answer(response));
  const error = await failureOf(new HttpAsset(`${origin}/a.js`).dump());
  expect(error.code).toBe('ERR_DOWNLOAD_FAILED');
  expect(error.message).toMatch(message);
});

it("makes a remote stylesheet's links absolute, and is never stale in a cache", async () => {
  let version = 0;
  const origin = await listen((_request, response) =>
    response.end(`a{top:url(../${++version}.png);left:url(/b.png)}`),
  );
  const css = new AssetCache(
    new AssetCollection([new HttpAsset(`${origin}/x/css/a.css`)], [cssrewrite()]),
    new Map(),
  );
  await css.dump();
  expect(String(await css.dump())).toBe(`a{top:url(${origin}/x/2.png);left:url(${origin}/b.png)}`);
});
