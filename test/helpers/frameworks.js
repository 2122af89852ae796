// The four bindings behind one interface, so that a test says once what must hold in all.
import { request } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import fastifyCompress from '@fastify/compress';
import fastifyEtag from '@fastify/etag';
import { getRequestListener } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import koaEtag from '@koa/etag';
import { ResourceServer } from 'assetry/server';
import { expressPages, fastifyPages, honoPages, koaPages } from 'assetry/templates';
import compression from 'compression';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { compress as honoCompress } from 'hono/compress';
import { etag as honoEtag } from 'hono/etag';
import Koa from 'koa';
import koaCompress from 'koa-compress';
import { listen } from './http.js';

export const HTML = 'text/html; charset=utf-8';

const isWhole = (body) => typeof body === 'string' || body instanceof Uint8Array;
const asNodeStream = (body) => (body instanceof ReadableStream ? Readable.fromWeb(body) : body);
const errorPage = (page, error) => `<!doctype html><head>${page.title(error.code).render('head')}</head>`;

/**
 * Each has its usual middleware by name, and makes a listener from a list of middleware and one route.
 * The route gets the page and Node's response. It gives `{ body, status, headers }`, or writes by itself.
 */
const FRAMEWORKS = {
  Express: {
    pages: expressPages,
    assets: (assets) => assets.handle,
    compress: () => compression({ threshold: 0 }),
    // Express answers 304 by itself.
    etag: () => (_request, _response, next) => next(),
    connect: (middleware) => middleware,
    nodeResponse: (_request, response) => response,
    listener(stack, route) {
      const app = express().use(stack);
      app.get('/', async (_request, response) => {
        const answer = await route(response.locals.page, response);
        if (!answer) return;
        response.status(answer.status).set(answer.headers);
        if (isWhole(answer.body)) response.send(answer.body);
        else asNodeStream(answer.body).pipe(response);
      });
      return app.use((error, _request, response, _next) =>
        response.status(500).send(errorPage(response.locals.page, error)),
      );
    },
  },
  Fastify: {
    pages: fastifyPages,
    assets: (assets) => FRAMEWORKS.Fastify.connect(assets.handle),
    compress: () => plugin((app) => app.register(fastifyCompress, { threshold: 0 })),
    etag: () => fastifyEtag,
    connect: (middleware) =>
      plugin((app) => app.addHook('onRequest', ({ raw }, reply, done) => middleware(raw, reply.raw, done))),
    nodeResponse: (_request, reply) => reply.raw,
    async listener(stack, route) {
      const app = Fastify();
      for (const each of stack) await app.register(each);
      app.get('/', async ({ page }, reply) => {
        const answer = await route(page, reply.raw);
        return answer ? reply.code(answer.status).headers(answer.headers).send(answer.body) : reply.hijack();
      });
      app.setErrorHandler((error, { page }, reply) =>
        reply.code(500).type(HTML).send(errorPage(page, error)),
      );
      await app.ready();
      return app.routing;
    },
  },
  Hono: {
    pages: honoPages,
    assets: (assets) => (c, next) => assets.fetch(c.req.raw, next),
    compress: () => honoCompress({ threshold: 0 }),
    etag: honoEtag,
    connect: (middleware) => async (c, next) => {
      const { incoming, outgoing } = c.env;
      await new Promise((resolve) => middleware(incoming, outgoing, resolve));
      for (const name of outgoing.getHeaderNames()) {
        c.header(name, outgoing.getHeader(name));
        outgoing.removeHeader(name);
      }
      await next();
    },
    nodeResponse: (c) => c.env.outgoing,
    listener(stack, route) {
      const app = new Hono().use(...stack);
      app.get('/', async (c) => {
        const answer = await route(c.get('page'), c.env.outgoing);
        if (!answer) return RESPONSE_ALREADY_SENT;
        const { body, status, headers } = answer;
        if (status === 304) return c.body(null, status, headers);
        if (typeof body === 'string' && headers['content-type'] === HTML)
          return c.html(body, status, headers);
        return c.body(body instanceof Readable ? ReadableStream.from(body) : body, status, headers);
      });
      app.onError((error, c) => c.html(errorPage(c.get('page'), error), 500));
      return getRequestListener(app.fetch, { overrideGlobalObjects: false });
    },
  },
  Koa: {
    pages: koaPages,
    assets: (assets) => assets.koa,
    compress: () => koaCompress({ threshold: 0 }),
    etag: () => async (ctx, next) => {
      await koaEtag()(ctx, next);
      if (ctx.fresh) ctx.status = 304;
    },
    connect: (middleware) => (ctx, next) =>
      new Promise((resolve) => middleware(ctx.req, ctx.res, resolve)).then(next),
    nodeResponse: (ctx) => ctx.res,
    listener(stack, route) {
      const app = new Koa();
      app.silent = true;
      app.use((ctx, next) =>
        next().catch((error) => {
          Object.assign(ctx, { status: 500, type: HTML, body: errorPage(ctx.state.page, error) });
        }),
      );
      for (const each of stack) app.use(each);
      app.use(async (ctx) => {
        if (ctx.path !== '/') return;
        ctx.status = 200;
        const answer = await route(ctx.state.page, ctx.res);
        if (!answer) ctx.respond = false;
        else {
          Object.assign(ctx, { status: answer.status, body: answer.body });
          ctx.set(answer.headers);
        }
      });
      return app.callback();
    },
  },
};

const plugin = (setUp) =>
  Object.assign(async (app) => void setUp(app), { [Symbol.for('skip-override')]: true });

/** For `describe.each`. `serve` gives the origin of an app that has `before`, the binding, `after` and the route. */
export const frameworks = Object.entries(FRAMEWORKS).map(([name, framework]) => [
  name,
  {
    ...framework,
    async serve(site, options, route, { before = [], after = [] } = {}) {
      const stack = [
        framework.assets(new ResourceServer(site)),
        ...before,
        framework.pages(site, options),
        ...after,
      ];
      const withDefaults = async (page, response) => {
        const answer = await route(page, response);
        return answer && { status: 200, ...answer, headers: { 'content-type': HTML, ...answer.headers } };
      };
      return listen(await framework.listener(stack, withDefaults));
    },
  },
]);

/** Resolves with Node's response as soon as its headers are there. */
export function open(url, options = {}) {
  return new Promise((resolve, reject) => request(url, options, resolve).on('error', reject).end());
}

/** The whole response, without its compression. Unlike `fetch`, it adds no header to a conditional request. */
export async function get(url, options) {
  const response = await open(url, options);
  const sent = Buffer.concat(await response.toArray());
  const decode = { gzip: gunzipSync, br: brotliDecompressSync }[response.headers['content-encoding']];
  const bytes = decode && sent.length > 0 ? decode(sent) : sent;
  const { statusCode: status, headers } = response;
  const nonce = /'nonce-([^']+)'/.exec(headers['content-security-policy'])?.[1];
  return { status, headers, nonce, bytes, text: bytes.toString() };
}

/** A function that resolves with all of a response's text so far, once that holds a word, or else has ended. */
export function reading(response) {
  const chunks = response.pipe(new PassThrough({ encoding: 'utf8' }))[Symbol.asyncIterator]();
  let text = '';
  return async (word) => {
    while (word === undefined || !text.includes(word)) {
      const { done, value } = await chunks.next();
      if (done) break;
      text += value;
    }
    return text;
  };
}
