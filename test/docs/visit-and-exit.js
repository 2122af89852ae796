// Loaded before an example: a server that it starts gets a free port, is visited once, and ends the process.
import { Server } from 'node:net';

const { listen } = Server.prototype;

Server.prototype.listen = function (...args) {
  this.once('listening', async () => {
    const origin = `http://127.0.0.1:${this.address().port}`;
    const home = await fetch(origin);
    const named = Array.from(
      (await home.text()).matchAll(/<(?:script|link) [^>]*(?:src|href)="(\/[^"]*)"/g),
      ([, url]) => url,
    );
    const statuses = await Promise.all(named.map(async (url) => (await fetch(origin + url)).status));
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
