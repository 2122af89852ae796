import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { NOTICED, served } from '../helpers/delivery.js';
import { descriptor, integrityOf, release, writeFiles } from '../helpers/files.js';

const URL = '/js/lib-1.0.0.js';
const FILE = 'acme/lib/js/lib-1.0.0.js';

describe('a declared file', () => {
  it.each(['md5', 'sha1', 'ripemd160', 'sha256', 'sha384', 'sha512'])(
    'is checked by %s',
    async (algorithm) => {
      const checksum = `${algorithm}:${createHash(algorithm).update('good').digest('hex')}`;
      const { status } = await served({
        ...release({ checksum, content: 'good' }),
        ...release({ name: 'bad', checksum, content: 'evil' }),
      });
      expect([await status(URL), await status('/js/bad-1.0.0.js')]).toEqual([200, 500]);
    },
  );

  it('fails alone while it is changed, is reported once, and works when repaired', async () => {
    const { base, get, status, errors } = await served({
      ...release({ content: 'good' }),
      ...release({ name: 'other' }),
    });
    const { etag } = (await get(URL)).headers;
    const { atime, mtime } = statSync(join(base, FILE));
    writeFiles(base, { [FILE]: 'evil' });
    utimesSync(join(base, FILE), atime, mtime);
    await expect.poll(() => status(URL), NOTICED).toBe(500);

    for (const headers of [{ range: 'bytes=0-3' }, { 'accept-encoding': 'br' }, { 'if-none-match': etag }]) {
      const response = await get(URL, { headers });
      expect(response).toMatchObject({ status: 500, headers: { 'cache-control': 'no-store' } });
      expect(response.text).not.toMatch(/evil|acme/);
    }
    expect(await status('/js/other-1.0.0.js')).toBe(200);
    expect(errors).toMatchObject([
      {
        code: 'ERR_CHECKSUM_MISMATCH',
        message: expect.stringMatching(/lib-1.0.0.js: .*lib-1.0.0.json.dist.*Restore/),
      },
    ]);

    writeFiles(base, { [FILE]: 'good' });
    expect((await get(URL)).text).toBe('good');
    writeFiles(base, { [FILE]: 'evil' });
    await expect.poll(() => status(URL), NOTICED).toBe(500);
    expect(errors).toHaveLength(2);
  });

  it.each([
    ['missing', () => {}, 'ERR_FILE_MISSING'],
    ['unreadable', (path) => mkdirSync(path), 'ERR_UNREADABLE'],
  ])('fails while it is %s', async (_, spoil, code) => {
    const { base, status, errors } = await served(release({ content: 'good' }));
    rmSync(join(base, FILE));
    spoil(join(base, FILE));
    expect([await status(URL), await status(URL)]).toEqual([500, 500]);
    expect(errors).toMatchObject([{ code }]);
    rmSync(join(base, FILE), { recursive: true, force: true });
    writeFiles(base, { [FILE]: 'good' });
    expect(await status(URL)).toBe(200);
  });

  it('is checked under every URL that reaches it', async () => {
    const { status } = await served(
      {
        ...release({
          content: 'evil',
          checksum: integrityOf('good'),
          files: { 'acme/lib/assets/a.png': integrityOf('good') },
        }),
        'acme/lib/assets/a.png': 'evil',
        'acme/lib/assets/alias.js': { link: '../js/lib-1.0.0.js' },
        'acme/lib/etc/lib-1.json.dist': descriptor({ filepath: FILE }),
      },
      { expose: ['acme/lib/js/*'] },
    );
    for (const path of [
      '/assets/a.png',
      '/assets/acme/lib/a.png',
      '/assets/acme/lib/alias.js',
      `/vendor/${FILE}`,
      '/js/lib.js',
    ])
      expect(await status(path), path).toBe(500);
  });

  it('is not sent once it has become a link out of its package, even without a checksum', async () => {
    const { base, status, errors } = await served({ ...release({ checksum: null }), 'secret.txt': 'secret' });
    expect(await status(URL)).toBe(200);
    rmSync(join(base, FILE));
    symlinkSync(join(base, 'secret.txt'), join(base, FILE));
    await expect.poll(() => status(URL), NOTICED).toBe(500);
    expect(errors).toMatchObject([{ code: 'ERR_OUTSIDE_PACKAGE' }]);
  });
});

describe('a package with an invalid descriptor', () => {
  it('serves only the files whose checksum is known', async () => {
    const { status, errors } = await served({
      ...release(),
      'acme/lib/assets/a.js': '',
      'acme/lib/b.js': '',
      'acme/lib/etc/b-1.0.0.json.dist': descriptor({
        name: 'b',
        filepath: 'acme/lib/b.js',
        srcurl: '/b.js',
        checksun: integrityOf(''),
      }),
      'acme/theme/assets/a.js': '',
    });
    expect([await status(URL), await status('/assets/acme/theme/a.js')]).toEqual([200, 200]);
    expect([await status('/assets/acme/lib/a.js'), await status('/b.js')]).toEqual([500, 500]);
    expect(errors).toMatchObject([{ code: 'ERR_INVALID_DESCRIPTOR' }]);
  });
});

describe('a file without a descriptor', () => {
  const NAME = 'acme/theme/assets/a.js';
  const PATH = '/assets/acme/theme/a.js';

  it('follows the disk while no tag has its integrity', async () => {
    const { base, get } = await served({ [NAME]: 'one' });
    const { etag } = (await get(PATH)).headers;
    writeFiles(base, { [NAME]: 'two' });
    await expect
      .poll(async () => (await get(PATH, { headers: { 'if-none-match': etag } })).text, NOTICED)
      .toBe('two');
  });

  it('is held to the integrity in its tag until reload()', async () => {
    const { base, rm, get, status, errors } = await served({ [NAME]: 'one' });
    rm.getFile(`vendor://${NAME}`);
    writeFiles(base, { [NAME]: 'two' });
    expect(await status(PATH)).toBe(500);
    expect(errors[0].message).toContain('reload()');
    rm.reload();
    expect((await get(PATH)).text).toBe('two');
  });

  it.each([false, true])('is never older than a tag that was just made (watch: %s)', async (watch) => {
    const { base, rm, get } = await served({ [NAME]: 'one' }, { watch });
    await get(PATH);
    writeFiles(base, { [NAME]: 'two' });
    const integrity = rm.getFile(`vendor://${NAME}`).getIntegrityAttribute();
    expect(integrityOf((await get(PATH)).bytes)).toBe(integrity);
  });

  it('takes its integrity along under watch, without a failed request', async () => {
    const { base, rm, get, errors } = await served({ [NAME]: 'one' }, { watch: true });
    rm.getFile(`vendor://${NAME}`);
    writeFiles(base, { [NAME]: 'two' });
    expect((await get(PATH)).text).toBe('two');
    expect(rm.getFile(`vendor://${NAME}`).getIntegrityAttribute()).toBe(integrityOf('two'));
    expect(errors).toEqual([]);
  });
});

describe("the server's own onError", () => {
  it.each([
    [
      'throws',
      () => {
        throw new Error('broken logger');
      },
    ],
    ['rejects', () => Promise.reject(new Error('broken logger'))],
  ])("takes the place of the manager's, and does no harm when it %s", async (_, onError) => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const { status, errors } = await served(release({ checksum: integrityOf('other') }), {
      server: { onError },
    });
    expect(await status(URL)).toBe(500);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('broken logger'));
    expect(errors).toEqual([]);
    warn.mockRestore();
  });
});
