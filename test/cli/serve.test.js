import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { ask, NOTICED } from '../helpers/delivery.js';
import { descriptor, folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { startServe } from '../helpers/serve-command.js';

async function rowsOf(origin) {
  const { document } = parseHTML((await ask(origin, '/')).text);
  return [...document.querySelectorAll('tr')]
    .map((row) => [...row.querySelectorAll('td')].map((cell) => cell.textContent))
    .filter((cells) => cells.length > 0);
}

describe('assetry serve', () => {
  it('listens on the loopback, serves the config, and notices new descriptors', async () => {
    const config = { prefix: '/static', namespaces: { APP: { url: '/app', dir: 'app' } } };
    const root = folderWith({
      ...under('vendor', release()),
      'assetry.config.json': config,
      'app/a.js': 'a',
    });
    const { origin } = await startServe(root);
    const status = async (path) => (await ask(origin, path)).status;
    expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect([
      await status('/static/js/lib-1.0.0.js'),
      await status('/static/app/a.js'),
      await status('/none'),
    ]).toEqual([200, 200, 404]);
    writeFiles(root, under('vendor', release({ version: '2.0.0' })));
    await expect.poll(() => status('/static/js/lib-2.0.0.js'), NOTICED).toBe(200);
  });

  it('shows each descriptor with the state of its checksum and its tag', async () => {
    const files = {
      ...release({ name: 'a', content: 'a' }),
      ...release({ name: 'b', checksum: integrityOf('other') }),
      ...release({ name: 'c', checksum: null }),
      ...release({ name: 'd', files: { 'acme/d/font.woff2': integrityOf('') } }),
      'acme/e/etc/lib-1.json': descriptor({ srcurl: 'http://cdn.example/lib.js' }),
      'acme/f/etc/lib-1.json.dist': '{',
    };
    const { origin, stderr } = await startServe(folderWith(under('vendor', files)));
    const rows = await rowsOf(origin);
    expect(rows.map(([, state]) => state)).toEqual([
      'ok (sha384)',
      'mismatch',
      'no checksum',
      'font.woff2: file missing',
      'no local file',
      'invalid descriptor',
    ]);
    expect(rows[0][2]).toBe(
      `<script src="/js/a-1.0.0.js" type="text/javascript" crossorigin="anonymous" integrity="${integrityOf('a')}"></script>`,
    );
    expect((await ask(origin, '/js/b-1.0.0.js')).status).toBe(500);
    await expect.poll(stderr).toContain('b-1.0.0.js: does not match');
  });

  it('leads with the shortest reference, and shows an alias in the row of its release', async () => {
    const files = release();
    files['acme/lib/etc/lib-1.json.dist'] = files['acme/lib/etc/lib-1.0.0.json.dist'];
    const { origin } = await startServe(folderWith(under('vendor', files)));
    expect((await rowsOf(origin)).map(([names]) => names)).toEqual([
      'acme/lib@1 jslib-1.0.0.json.distlib-1.json.dist',
    ]);
  });

  it('keeps names and URLs text', async () => {
    const files = release({ name: '<img src=x>', srcurl: '/"><img src=x>.js' });
    const { origin } = await startServe(folderWith(under('vendor', files)));
    const { document } = parseHTML((await ask(origin, '/')).text);
    expect(document.querySelector('h2').textContent).toBe('acme/<img src=x>');
    expect(document.querySelectorAll('img, script')).toHaveLength(0);
  });

  it('says what to do when the port is taken', async () => {
    const root = folderWith({ 'vendor/.keep': '' });
    const { origin } = await startServe(root);
    const { status, stderr } = await assetry(root, ['serve', '--port', new URL(origin).port]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*in use.*--port.*\n$/)]);
  });

  it.each([
    ['--port', 'http'],
    ['--port', '70000'],
    ['--host', ''],
  ])('refuses %s %j as wrong usage', async (...args) => {
    expect((await assetry(folderWith(), ['serve', ...args])).status).toBe(2);
  });
});
