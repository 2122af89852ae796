import { createHash } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { ResourceManager } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { folderWith, integrityOf } from './files.js';
import { listen } from './http.js';

/** Long enough for a change on disk to be noticed, by the promise in the docs. */
export const NOTICED = { timeout: 2000, interval: 50 };

const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };

function answer(status, headers, raw) {
  const decode = raw.length > 0 && DECODERS[headers['content-encoding']];
  const bytes = decode ? decode(raw) : raw;
  return { status, headers, raw, bytes, text: bytes.toString() };
}

/** Sends a path exactly as it is written, which `fetch` would not. */
export function ask(origin, path, { method = 'GET', headers = {}, agent } = {}) {
  return new Promise((resolve, reject) => {
    const { hostname, port } = new URL(origin);
    httpRequest({ hostname, port, path, method, headers, agent }, (response) => {
      response
        .toArray()
        .then((pieces) => answer(response.statusCode, response.headers, Buffer.concat(pieces)))
        .then(resolve, reject);
    })
      .on('error', reject)
      .end();
  });
}

/** The same through a server's `fetch`. */
export async function askFetch(assets, path, init = {}) {
  const response = await assets.fetch(new Request(`http://127.0.0.1${path}`, init));
  return answer(
    response.status,
    Object.fromEntries(response.headers),
    Buffer.from(await response.arrayBuffer()),
  );
}

/** Serves a base with these files. What the server passes on gets a 418, so that it shows. */
export async function served(files, { server = {}, ...options } = {}) {
  const base = folderWith(files);
  const errors = [];
  const rm = new ResourceManager(base, { onError: (error) => errors.push(error), ...options });
  const assets = new ResourceServer(rm, server);
  const origin = await listen((request, response) =>
    assets.handle(request, response, () => response.writeHead(418).end()),
  );
  const get = (path, init) => ask(origin, path, init);
  return { base, errors, rm, assets, origin, get, status: async (path) => (await get(path)).status };
}

export function builtName(content) {
  return `app-${createHash('sha384').update(content).digest('hex').slice(0, 12)}.js`;
}

/** What a build of one script leaves in the default output folder. */
export function builtFiles(content) {
  const name = builtName(content);
  return {
    [`public/build/${name}`]: content,
    'public/build/manifest.json': { format: 1, files: { [name]: integrityOf(content) }, outputs: {} },
  };
}
