// One server in a process of its own: node contender.js NAME SETTINGS
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const [name, json] = process.argv.slice(2);
const settings = JSON.parse(json);
const YEAR = 31_536_000;

const LISTENERS = {
  async assetry({ base, watch }) {
    const { ResourceManager } = await import('assetry');
    const { ResourceServer } = await import('assetry/server');
    return new ResourceServer(new ResourceManager(base, { watch, onError() {} })).handle;
  },
  /** Sends the bytes and headers that assetry sent, and decides next to nothing. */
  ceiling({ replies }) {
    const [plain, brotli, unchanged] = replies.map(({ status, headers, file }) => ({
      status,
      headers,
      body: file && readFileSync(file),
    }));
    return ({ headers }, response) => {
      const reply = headers['if-none-match'] ? unchanged : headers['accept-encoding'] ? brotli : plain;
      response.writeHead(reply.status, reply.headers).end(reply.body);
    };
  },
  async express({ way }) {
    return (await import('../templates/app.js')).appFor(way);
  },
  async sirv({ folder }) {
    const { default: sirv } = await import('sirv');
    return sirv(folder, { etag: true, brotli: true, gzip: true, maxAge: YEAR, immutable: true });
  },
  async 'serve-static'({ folder }) {
    const { default: serveStatic } = await import('serve-static');
    const serve = serveStatic(folder, { maxAge: YEAR * 1000, immutable: true });
    return (request, response) => serve(request, response, () => response.writeHead(404).end());
  },
  async '@fastify/static'({ folder }) {
    const app = (await import('fastify')).default();
    app.register(import('@fastify/static'), {
      root: folder,
      preCompressed: true,
      maxAge: YEAR * 1000,
      immutable: true,
    });
    await app.ready();
    return app.routing;
  },
};

function usage(collect) {
  for (let pass = 0; collect && pass < 2; pass++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  return {
    heldMib: (heapUsed + arrayBuffers) / 2 ** 20,
    peakMib: maxRSS / 1024,
    seconds: (userCPUTime + systemCPUTime) / 1e6,
    handles: readdirSync(existsSync('/proc/self/fd') ? '/proc/self/fd' : '/dev/fd').length,
  };
}

const server = createServer(await LISTENERS[name](settings));
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('message', (collect) => process.send(usage(collect)));
process.on('disconnect', () => process.exit());
