import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ask } from './delivery.js';
import { ROOT, writeFiles } from './files.js';

export const [, DOCUMENTED] = /```nginx\n(.*?)```/s.exec(
  readFileSync(join(ROOT, 'docs/deploying.md'), 'utf8'),
);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * Starts nginx until the test ends, and gives its origin. Only the configuration's port, its root and the
 * address of the `app` are changed. Without an app, what would go to it gets a 404.
 */
export async function startNginx(root, configuration, { port, app } = {}) {
  // Started by root, nginx's workers run as another user.
  chmodSync(root, 0o755);
  port ??= await freePort();
  const site = configuration
    .replace('listen 80;', `listen 127.0.0.1:${port};`)
    .replaceAll('proxy_pass http://127.0.0.1:8080;', app ? `proxy_pass ${app};` : 'return 404;')
    .replaceAll('/srv/www', join(root, 'www'));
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
  await expect
    .poll(async () => (await ask(origin, '/')).headers.server, { timeout: 10_000 })
    .toMatch(/nginx/);
  return origin;
}
