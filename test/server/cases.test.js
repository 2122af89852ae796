import { createHash } from 'node:crypto';
import { ResourceManager } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { ask, askFetch } from '../helpers/delivery.js';
import { descriptor, folderWith, readCases } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const { files, descriptors, cases } = readCases('http');
const textOf = (file) => (file.text === undefined ? file : file.text.repeat(file.repeat));

function server(options) {
  const contents = Object.entries(files).map(([name, file]) => [name, textOf(file)]);
  const declared = descriptors.map(({ checksumOf, ...fields }) => {
    const hex = createHash('sha256')
      .update(checksumOf ?? textOf(files[fields.filepath]))
      .digest('hex');
    return [
      `acme/lib/etc/${fields.name}-${fields.version}.json.dist`,
      descriptor({ ...fields, checksum: `sha256:${hex}` }),
    ];
  });
  const base = folderWith(Object.fromEntries([...contents, ...declared]));
  return new ResourceServer(new ResourceManager(base, { onError() {} }), options);
}

const WAYS = {
  async handle(assets) {
    const origin = await listen(assets.handle);
    return (path, init) => ask(origin, path, init);
  },
  fetch: (assets) => (path, init) => askFetch(assets, path, init),
};

describe.each([
  ['handle', 'in memory', {}],
  ['fetch', 'in memory', {}],
  ['handle', 'streamed', { cacheSize: 8000 }],
  ['fetch', 'streamed', { cacheSize: 8000 }],
])('the HTTP cases through %s, %s', (way, _, options) => {
  it.each(cases)('$title', async ({ request, status, headers = {}, file, body, without }) => {
    const send = await WAYS[way](server(options));
    const { etag } = (await send(request.path)).headers;
    const fields = Object.entries(request.headers ?? {}).map(([name, value]) => [
      name,
      value.replace('$etag', etag),
    ]);
    const response = await send(request.path, {
      method: request.method,
      headers: Object.fromEntries(fields),
    });

    expect(response.status).toBe(status);
    for (const [name, value] of Object.entries(headers))
      expect(response.headers[name] ?? null, name).toBe(value);
    if (file !== undefined) expect(response.text).toBe(textOf(files[file]));
    if (body !== undefined) expect(response.text).toBe(body);
    if (without !== undefined) expect(response.text).not.toContain(without);
  });
});
