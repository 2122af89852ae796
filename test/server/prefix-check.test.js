import { getRequestListener } from '@hono/node-server';
import { DevServer } from 'assetry/dev';
import { ResourceServer } from 'assetry/server';
import express from 'express';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ask } from '../helpers/delivery.js';
import { listen } from '../helpers/http.js';
import { siteWith } from '../helpers/pages.js';

const APPS = {
  'node:http': (assets) => assets.handle,
  Express: (assets) => express().use(assets.handle),
  Koa: (assets) => new Koa().use(assets.koa).callback(),
  Hono: (assets) =>
    getRequestListener(
      new Hono().use((c, next) => assets.fetch(c.req.raw, () => next().then(() => c.res))).fetch,
      {
        overrideGlobalObjects: false,
      },
    ),
};
const page = (_, response) => response.send('<!doctype html>');

describe.each([
  ['ResourceServer', ResourceServer, '/app/a.js'],
  ['DevServer', DevServer, '/build/@assetry/client.js'],
])('a %s', (_, Server, file) => {
  /** Asks an app for some paths, and gives what has been reported. */
  async function reportsOf(config, makeApp, ...paths) {
    const errors = [];
    const namespaces = { APP: { url: '/app', dir: 'app' } };
    const onError = ({ code, message }) => errors.push(`${code} ${message}`);
    const assets = new Server(
      siteWith({ namespaces, ...config }, { files: { 'app/a.js': 'var a' }, onError }),
    );
    onTestFinished(() => assets.close?.());
    const origin = await listen(makeApp(assets));
    for (const path of paths) await ask(origin, path);
    return errors;
  }
  const mountedAt = (path) => (assets) => express().use(path, assets.handle, page);

  it.each([
    [{}, '/shop'],
    [{ prefix: '/static' }, '/shop/static'],
  ])('says once that a mount keeps its files out of reach under %j', async (config, fix) => {
    expect(await reportsOf(config, mountedAt('/shop'), '/shop/', '/shop/cart')).toEqual([
      expect.stringMatching(`^ERR_INVALID_PREFIX .* mounted at "/shop", .* Set the prefix to "${fix}"`),
    ]);
  });

  it.each([
    ['the prefix is the mount', { prefix: '/shop' }, mountedAt('/shop')],
    ['the prefix lies below the mount', { prefix: '/shop/static' }, mountedAt('/shop')],
    [
      'a proxy strips what is before the mount',
      { prefix: '/a/shop', strippedPrefix: '/a' },
      mountedAt('/shop'),
    ],
    [
      'it is also mounted at the root',
      {},
      (assets) => express().use(assets.handle, mountedAt('/shop')(assets)),
    ],
    ['the mount has no pages', {}, (assets) => express().use('/shop', assets.handle)],
  ])('is quiet about a mount if %s', async (_, config, makeApp) => {
    expect(await reportsOf(config, makeApp, '/shop/')).toEqual([]);
  });

  describe.each(Object.entries(APPS))('under %s', (_, makeApp) => {
    it.each([
      ['/shop', ''],
      ['/shop/static', '/static'],
    ])('says once that strippedPrefix is missing for the prefix %s', async (prefix, rest) => {
      expect(await reportsOf({ prefix }, makeApp, rest + file, rest + file)).toEqual([
        expect.stringMatching(/^ERR_INVALID_PREFIX .* set "strippedPrefix" to "\/shop"\./),
      ]);
    });
  });

  it('is quiet about a path without the prefix that it has no file for, or that the app serves', async () => {
    expect(await reportsOf({ prefix: '/shop' }, APPS.Express, '/app/other.js')).toEqual([]);
    expect(await reportsOf({ prefix: '/shop' }, mountedAt('/'), file)).toEqual([]);
  });
});
