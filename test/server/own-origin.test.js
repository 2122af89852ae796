import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expect, it } from 'vitest';
import { askFetch, builtFiles, builtName } from '../helpers/delivery.js';
import { folderWith } from '../helpers/files.js';

it.each([
  ['https://cdn.example/static', 200],
  ['/static', 404],
])("under the prefix %s, a worker's plain URL in the output folder gives %i", async (prefix, status) => {
  const assets = new ResourceServer(new Site({ prefix }, { root: folderWith(builtFiles('work();')) }));
  const statusOf = async (path) => (await askFetch(assets, path)).status;
  expect(await statusOf(`/static/build/${builtName('work();')}`)).toBe(200);
  expect(await statusOf(`/build/${builtName('work();')}`)).toBe(status);
  expect(await statusOf('/build/manifest.json')).toBe(404);
});
