import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { ask, askFetch, NOTICED, served } from '../helpers/delivery.js';
import { descriptor, integrityOf, release, thrownBy, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const PASSED_ON = 418;
const THEME = { 'acme/theme/assets/main.css': 'a{}', 'acme/theme/examples/index.html': 'example' };

describe("a descriptor's URL", () => {
  it('may be any path from the root', async () => {
    const { get } = await served(release({ srcurl: '/libs/caf%C3%A9 1.js?x=1', content: 'one' }));
    expect((await get('/libs/caf%C3%A9%201.js')).text).toBe('one');
  });

  it('stays when the descriptor is overridden to a CDN', async () => {
    const cdn = descriptor({ srcurl: 'https://cdn.example/lib.js' });
    const { status } = await served({ ...release(), 'acme/lib/etc/lib-1.0.0.json': cdn });
    expect(await status('/js/lib-1.0.0.js')).toBe(200);
    expect(await status('/lib.js')).toBe(PASSED_ON);
  });

  it("gives an override's file where it claims the URL of its .dist", async () => {
    const fields = {
      srcurl: '/js/lib-1.0.0.js',
      filepath: 'acme/lib/patched.js',
      checksum: integrityOf('patched'),
    };
    const { get } = await served({
      ...release(),
      'acme/lib/patched.js': 'patched',
      'acme/lib/etc/lib-1.0.0.json': descriptor(fields),
    });
    expect((await get('/js/lib-1.0.0.js')).text).toBe('patched');
  });

  it('has its companions where they lie on disk, and no other neighbours', async () => {
    const { get, status } = await served({
      ...release({
        kind: 'css',
        srcurl: '/lib/1.0.0/css/lib.css',
        files: { 'acme/lib/fonts/a.woff2': integrityOf('font') },
      }),
      'acme/lib/fonts/a.woff2': 'font',
      'acme/lib/fonts/b.woff2': 'other',
    });
    expect(await get('/lib/1.0.0/fonts/a.woff2')).toMatchObject({
      text: 'font',
      headers: { 'content-type': 'font/woff2', 'cache-control': 'public, max-age=31536000, immutable' },
    });
    expect(await status('/lib/1.0.0/fonts/b.woff2')).toBe(PASSED_ON);
  });

  it('follows an added and a removed descriptor under watch', async () => {
    const { base, status } = await served(release(), { watch: true });
    expect(await status('/js/lib-1.0.0.js')).toBe(200);
    writeFiles(base, release({ name: 'other' }));
    rmSync(join(base, 'acme/lib/etc/lib-1.0.0.json.dist'));
    await expect.poll(() => status('/js/other-1.0.0.js'), NOTICED).toBe(200);
    expect(await status('/js/lib-1.0.0.js')).toBe(PASSED_ON);
  });

  it('is understood in a request that names the whole URL, as a proxy sends it', async () => {
    const { status, origin } = await served(release());
    expect(await status(`${origin}/js/lib-1.0.0.js`)).toBe(200);
  });
});

describe('the prefix', () => {
  it.each(['/static', '/static/', 'https://cdn.example/static'])(
    '%s goes before every URL',
    async (prefix) => {
      const { status } = await served(
        { ...release(), ...THEME },
        { prefix, expose: ['acme/theme/examples/*'] },
      );
      for (const path of ['/js/lib-1.0.0.js', '/vendor/acme/theme/examples/index.html']) {
        expect(await status(`/static${path}`)).toBe(200);
        expect(await status(path)).toBe(PASSED_ON);
        expect(await status(`/staticx${path}`)).toBe(PASSED_ON);
      }
    },
  );

  it.each(['/static', '/assets', '/caf%C3%A9'])('%s may be left off a reserved path', async (prefix) => {
    const { status } = await served(THEME, { prefix });
    for (const start of [prefix, '']) {
      expect(await status(`${start}/assets/acme/theme/main.css`)).toBe(200);
      expect(await status(`${start}/assets/acme/theme/none.css`)).toBe(404);
    }
  });
});

describe('/assets/VENDOR/PACKAGE/', () => {
  it('is reserved for installed packages only', async () => {
    const { status, get } = await served({ ...THEME, ...release() });
    for (const path of ['theme/', 'theme/none', 'theme/%E0%A4%A', 'theme/../x', 'lib/none'])
      expect(await status(`/assets/acme/${path}`), path).toBe(404);
    for (const path of ['/assets/acme/none/main.css', '/assets/logo.png', '/assets/ACME/theme/main.css'])
      expect(await status(path), path).toBe(PASSED_ON);
    expect((await get('/assets/acme/theme/none', { method: 'PUT' })).status).toBe(405);
    expect((await get('/orders', { method: 'PUT' })).status).toBe(PASSED_ON);
  });

  it('has new files and new packages without a restart, and loses removed ones', async () => {
    const { base, status } = await served(THEME);
    expect(await status('/assets/acme/theme/new.css')).toBe(404);
    expect(await status('/assets/acme/theme/main.css')).toBe(200);
    writeFiles(base, { 'acme/theme/assets/new.css': '', 'acme/next/assets/a.css': '' });
    rmSync(join(base, 'acme/theme/assets/main.css'));
    expect(await status('/assets/acme/theme/new.css')).toBe(200);
    expect(await status('/assets/acme/next/a.css')).toBe(200);
    await expect.poll(() => status('/assets/acme/theme/main.css'), NOTICED).toBe(404);
  });

  it('follows links inside the package, but not to a descriptor or a dot file', async () => {
    const { status } = await served({
      ...release(),
      'acme/lib/.env': 'secret',
      'acme/lib/assets/lib.js': { link: '../js/lib-1.0.0.js' },
      'acme/lib/assets/env.txt': { link: '../.env' },
      'acme/lib/assets/etc': { link: '../etc' },
    });
    expect(await status('/assets/acme/lib/lib.js')).toBe(200);
    expect(await status('/assets/acme/lib/env.txt')).toBe(404);
    expect(await status('/assets/acme/lib/etc/lib-1.0.0.json.dist')).toBe(404);
  });

  it('serves a package whose folder is a link, under an npm scope', async () => {
    const { base, get } = await served({ '.store/theme/assets/a.css': 'linked', '@acme/.keep': '' });
    symlinkSync('../.store/theme', join(base, '@acme/theme'));
    expect((await get('/assets/acme/theme/a.css')).text).toBe('linked');
  });
});

describe('/vendor/VENDOR/PACKAGE/', () => {
  it('has what "expose" matches, whether or not a tag was made, but never descriptors', async () => {
    const files = {
      ...release(),
      'acme/lib/img/a.png': '',
      'acme/lib/img/b.png': '',
      'acme/lib/assets/c.png': '',
    };
    const { status } = await served(files, { expose: ['acme/lib/**', '!**/b.png'] });
    expect(await status('/vendor/acme/lib/img/a.png')).toBe(200);
    expect(await status('/vendor/acme/lib/assets/c.png')).toBe(200);
    for (const path of ['img/b.png', 'etc/lib-1.0.0.json.dist', 'img'])
      expect(await status(`/vendor/acme/lib/${path}`), path).toBe(PASSED_ON);
  });
});

describe('a path past the limit', () => {
  const long = 'a/'.repeat(1024);

  it('is refused with the limit, unless it may be for the application', async () => {
    const { assets, get, status } = await served(THEME);
    const refused = { status: 414, text: expect.stringContaining('2048') };
    expect(await get(`/assets/acme/theme/${long}`)).toMatchObject(refused);
    expect(await askFetch(assets, `/${long}`)).toMatchObject(refused);
    expect(await ask(await listen(assets.handle), `/${long}`)).toMatchObject(refused);
    expect(await status(`/${long}`)).toBe(PASSED_ON);
  });

  it('does not count the query', async () => {
    expect(await (await served(THEME)).status(`/assets/acme/theme/main.css?${long}`)).toBe(200);
  });
});

describe('the constructor', () => {
  it.each(['vendor', undefined, {}])('says what it needs in place of %j', (source) => {
    expect(thrownBy(() => new ResourceServer(source))).toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringContaining('ResourceManager'),
    });
  });

  it.each([-1, '64mb', Number.NaN])('refuses the cacheSize %j', async (cacheSize) => {
    const { rm } = await served({});
    expect(thrownBy(() => new ResourceServer(rm, { cacheSize })).message).toContain('cacheSize');
  });
});
