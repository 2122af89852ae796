// Loaded before an example: a server that it starts gets a free port, is visited once, and ends the process.
import { once } from 'node:events';
import { Server } from 'node:net';

const { listen } = Server.prototype;

// Starting `fetch` would take longer than most examples do.
async function visit(url) {
  const [response] = await once(process.getBuiltinModule('node:http').get(url), 'response');
  return { status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() };
}

Server.prototype.listen = function (...args) {
  this.once('listening', async () => {
    const origin = `http://127.0.0.1:${this.address().port}`;
    const home = await visit(origin);
    const named = Array.from(
      home.text.matchAll(/<(?:script|link) [^>]*(?:src|href)="(\/[^"]*)"/g),
      ([, url]) => url,
    );
    const statuses = await Promise.all(named.map(async (url) => (await visit(origin + url)).status));
    console.log(`visited: ${home.status} ${statuses.join(' ')}`);
    process.exit(home.status < 500 && statuses.every((status) => status === 200) ? 0 : 1);
  });
  return listen.call(
    this,
    0,
    '127.0.0.1',
    args.find((arg) => typeof arg === 'function'),
  );
};
