// Vendors jQuery, and serves the example on the loopback. Unless NODE_ENV says otherwise, it builds as you save.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

const repository = join(import.meta.dirname, '../..');

function assetry(...args) {
  execFileSync(process.execPath, [join(repository, 'dist/cli.js'), ...args], {
    cwd: import.meta.dirname,
    stdio: ['ignore', 2, 2],
  });
}

assetry('add', join(repository, 'node_modules/jquery'));
process.env.NODE_ENV ??= 'development';
if (process.env.NODE_ENV !== 'development') assetry('build');
assetry('validate', '--strict');

const { app } = await import('./app.js');
const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
// Port 0 asks the system for a free one.
await once(server, 'listening').catch(() => once(server.listen(0, '127.0.0.1'), 'listening'));
console.log(`The example is at http://127.0.0.1:${server.address().port}/`);
