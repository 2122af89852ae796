import type { Page } from '../page/page.js';
import type { Site } from '../page/site.js';
import { AssetryError, asOptions } from '../support/errors.js';
import { fillBody, type PagesOptions, setHeaders, viewStarter } from './response.js';
import type { View } from './view.js';

interface FastifyReply {
  locals?: Record<string, unknown> | null;
  page?: Page;
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
}

interface Fastify {
  addHook(
    name: 'onRequest',
    hook: (request: { page?: Page }, reply: FastifyReply, done: () => void) => void,
  ): unknown;
  addHook(
    name: 'preHandler',
    hook: (request: { page?: Page }, reply: FastifyReply, done: () => void) => void,
  ): unknown;
  addHook(
    name: 'onSend',
    hook: (request: unknown, reply: FastifyReply, payload: unknown) => Promise<unknown>,
  ): unknown;
}

/**
 * A Fastify plugin that gives each request `request.page`, with a fresh nonce. It is also
 * `reply.locals.page`, which @fastify/view hands to templates.
 * @example app.register(fastifyPages(site, { csp: true }))
 */
export function fastifyPages(site: Site, options?: PagesOptions): (app: object) => Promise<void> {
  const settings = asOptions(options);
  const startView = viewStarter(site, settings);
  const views = new WeakMap<FastifyReply, View>();
  const plugin = async (given: object): Promise<void> => {
    const app = given as Fastify;
    const offer = (request: { page?: Page }, reply: FastifyReply, done: () => void): void => {
      reply.locals = { ...reply.locals, page: request.page };
      done();
    };
    app.addHook('onRequest', (request, reply, done) => {
      const view = startView();
      views.set(reply, view);
      request.page = view.page;
      offer(request, reply, done);
    });
    // Another plugin may have started `locals` afresh since.
    app.addHook('preHandler', offer);
    app.addHook('onSend', async (_request, reply, payload) => {
      const view = views.get(reply);
      if (!view) return payload;
      if (view.hasMarkers && payload && typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
        throw new AssetryError(
          'ERR_INVALID_ARGUMENT',
          'page.render() was called for a body that is a stream. Send the page as a string, or use site.page().',
        );
      }
      const headers = { get: reply.getHeader.bind(reply), set: reply.header.bind(reply) };
      const body = fillBody(view, payload, headers);
      setHeaders(view, headers, settings);
      // A stream may still be rendered from here on, and nothing would fill its markers.
      view.close();
      return body;
    });
  };
  // Without this mark, the hooks would apply only inside the plugin.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true });
}
