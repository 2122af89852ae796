import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expect, it } from 'vitest';
import { ask, askFetch, builtFiles, builtName, served } from '../helpers/delivery.js';
import { folderWith, release, under } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { listen } from '../helpers/http.js';
import { project } from '../helpers/npm-packages.js';

it("tells onError what a middleware's hook on the response throws", async () => {
  const { assets, errors } = await served(release());
  const origin = await listen((request, response) => {
    response.writeHead = () => {
      throw new Error('the hook is broken');
    };
    assets.handle(request, response);
  });
  await expect(ask(origin, '/js/lib-1.0.0.js')).rejects.toThrow('socket hang up');
  expect(errors).toMatchObject([{ code: 'ERR_SERVE_FAILED', cause: { message: 'the hook is broken' } }]);
});

it("reads a build's manifest again after the process had run out of file handles", async () => {
  const root = folderWith({ 'assetry.config.json': {}, ...builtFiles('built') });
  const errors = [];
  const site = Site.load(join(root, 'assetry.config.json'));
  const assets = new ResourceServer(site, { onError: (error) => errors.push(error) });
  const status = async () => (await askFetch(assets, `/build/${builtName('built')}`)).status;
  const mend = failWith('openSync', 'EMFILE', (path) => path.endsWith('manifest.json'));
  expect([await status(), errors[0].message]).toEqual([500, expect.stringContaining('EMFILE')]);
  mend();
  expect(await status()).toBe(200);
});

it.each([
  ['lstatSync', 'EIO'],
  ['openSync', 'EIO'],
])('publish does not take a file for absent or changed where %s fails with %s', async (name, code) => {
  const site = project({ files: under('vendor', release()) });
  await site.ok('publish', 'out');
  let left = 1;
  failWith(name, code, (path) => String(path).endsWith('out/js/lib-1.0.0.js') && left === 1 && left-- > 0);
  expect(await site.run('publish', 'out', '--force')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(code),
  });
});

it.each(['http://[', 'http://user:secret@127.0.0.1/'])(
  'cdn --verify names a redirect to %s',
  async (location) => {
    const origin = await listen((_request, response) =>
      response.writeHead(302, { location, 'access-control-allow-origin': '*' }).end(),
    );
    const site = project({ files: under('vendor', release()) });
    await site.refuses(
      ['cdn', 'acme/lib', '--url', `${origin}/{file}`, '--verify'],
      /browsers do not follow/,
    );
  },
);
