import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { assetryProcess } from '../helpers/command.js';
import { LOADED, PAGE_FILES, pageUsing, stateOf } from '../helpers/delivered-page.js';
import { ask } from '../helpers/delivery.js';
import { folderWith, ROOT, writeFiles } from '../helpers/files.js';

const visit = useBrowser();
const [, DOCUMENTED] = /```nginx\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/deploying.md'), 'utf8'));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Publishes, and starts nginx with the documented configuration, in which only the port and the root differ. */
async function deployed(...flags) {
  const root = folderWith(PAGE_FILES);
  // Started by root, nginx's workers run as another user.
  chmodSync(root, 0o755);
  expect(await assetryProcess(root, ['publish', 'www/static', ...flags])).toMatchObject({ status: 0 });

  const port = await freePort();
  const site = DOCUMENTED.replace('listen 80;', `listen 127.0.0.1:${port};`).replace(
    '/srv/www',
    join(root, 'www'),
  );
  expect(site.match(/listen .*/g)).toEqual([`listen 127.0.0.1:${port};`]);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path temp;`,
  );
  writeFiles(root, {
    'nginx.conf': `daemon off; pid nginx.pid; events {} http { access_log off; ${temporary.join(' ')}\n${site} }`,
  });
  const nginx = spawn(process.env.NGINX ?? 'nginx', ['-p', root, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'inherit',
  });
  await once(nginx, 'spawn');
  const ended = once(nginx, 'exit');
  onTestFinished(() => {
    nginx.kill();
    return ended;
  });
  const origin = `http://127.0.0.1:${port}`;
  const get = (path, init) => ask(origin, `/static${path}`, init);
  await expect.poll(async () => (await get('/js/lib-1.0.0.js')).status, { timeout: 10_000 }).toBe(200);
  return { root, get, page: () => pageUsing(join(root, 'vendor'), `${origin}/static`) };
}

describe('nginx with the configuration from the docs', () => {
  it.each([[[]], [['--link']]])(
    "passes a page's integrity checks from another origin, after publish %j",
    async (flags) => {
      const { page, failures, errors } = await visit(await (await deployed(...flags)).page());
      expect(await stateOf(page)).toEqual(LOADED);
      expect([...failures, ...errors]).toEqual([]);
    },
  );

  it('cannot make a browser run a file that was changed after publishing', async () => {
    const site = await deployed();
    const changed = "window.lib = 'evil';";
    writeFiles(site.root, { 'www/static/js/lib-1.0.0.js.gz': gzipSync(changed) });
    const { page, errors } = await visit(await site.page());
    expect((await stateOf(page)).lib).toBeUndefined();
    expect(errors.join()).toContain('integrity');
  });

  it('sends the compressed forms and the caching rules, and hides the record', async () => {
    const { root, get } = await deployed();
    const script = await get('/js/lib-1.0.0.js', { headers: { 'accept-encoding': 'gzip' } });
    expect(script.raw).toEqual(readFileSync(join(root, 'www/static/js/lib-1.0.0.js.gz')));
    expect(script.headers).toMatchObject({
      vary: 'Accept-Encoding',
      'cache-control': expect.stringContaining('immutable'),
    });
    expect((await get('/assets/acme/theme/main.mjs')).headers['cache-control']).toBe('no-cache');
    expect((await get('/.assetry-published.json')).status).toBe(404);
  });
});
