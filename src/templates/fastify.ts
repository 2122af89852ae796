import type { ServerResponse } from 'node:http';
import type { Page } from '../page/page.js';
import type { Site } from '../page/site.js';
import { AssetryError } from '../support/errors.js';
import { reportSlip } from '../support/slips.js';
import type { PagesOptions } from './options.js';
import { Binding, OPTIONS } from './response/binding.js';
import { asBuffer } from './response/encoding.js';
import { isHtml, type ResponseHead } from './response/head.js';
import { NodeResponse } from './response/node-response.js';
import type { PageResponse } from './response/page-response.js';
import { fillStream, isResponse, isStream, isWholeBody, wholeOrStream } from './response/streams.js';

const HOP_BY_HOP = /^(?:connection|keep-alive|transfer-encoding)$/;

interface FastifyReply {
  readonly raw: ServerResponse;
  locals?: Record<string, unknown> | null;
  code(status: number): unknown;
  getHeader(name: string): unknown;
  getHeaders(): object;
  header(name: string, value: string | readonly string[]): unknown;
  removeHeader(name: string): unknown;
}

interface Fastify {
  addHook(
    name: 'onRequest' | 'preHandler',
    hook: (request: { page?: Page }, reply: FastifyReply, done: () => void) => void,
  ): unknown;
  addHook(
    name: 'onSend',
    hook: (request: unknown, reply: FastifyReply, payload: unknown) => Promise<unknown>,
  ): unknown;
}

/**
 * A Fastify plugin that gives each request a page, `request.page`. Routes and views add to it, and its tags are put into
 * the response. It is also `reply.locals.page`, which `@fastify/view` passes to templates.
 * @example
 * app.register(fastifyPages(site, { csp: true }));
 * app.get('/', (request, reply) => {
 *   request.page.title('Home').add('app');
 *   return reply.view('home');
 * });
 */
export function fastifyPages<Request = Readonly<Record<'headers', Record<string, unknown>>>, Reply = unknown>(
  site: Site,
  options?: PagesOptions<Request, Reply>,
): (app: object) => Promise<void> {
  const binding = new Binding(site, options);
  const pages = new WeakMap<FastifyReply, PageResponse>();
  const plugin = async (given: object, registered?: object): Promise<void> => {
    for (const name of OPTIONS.filter((option) => option in (registered ?? {}))) {
      const message = `The option ${name} was given to app.register(), where it is ignored. Write app.register(fastifyPages(site, { ${name}: … })).`;
      reportSlip((error) => site.resources.report(error), new AssetryError('ERR_INVALID_ARGUMENT', message));
    }
    const app = given as Fastify;
    const setLocals = (request: { page?: Page }, reply: FastifyReply, done: () => void): void => {
      reply.locals = { ...reply.locals, page: request.page };
      done();
    };
    app.addHook('onRequest', (request, reply, done) => {
      const page = binding.start(request as Request, reply as Reply);
      pages.set(reply, page);
      // `onSend` does not run for a reply that is hijacked, or written to `raw`.
      new NodeResponse(reply.raw, page);
      request.page = page.view.page;
      setLocals(request, reply, done);
    });
    // Another plugin may have replaced `locals` since `onRequest`.
    app.addHook('preHandler', setLocals);
    app.addHook('onSend', async (_request, reply, payload) => {
      const page = pages.get(reply);
      return page ? fillPayload(page, reply, payload) : payload;
    });
  };
  // Without this mark, the hooks would apply only inside the plugin.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true });
}

function fillPayload(page: PageResponse, reply: FastifyReply, payload: unknown): unknown {
  const head: ResponseHead = {
    status: () => reply.raw.statusCode,
    get: (name) => reply.getHeader(name),
    set: (name, value) => reply.header(name, value),
    entries: () => Object.entries(reply.getHeaders()),
    remove: (name) => reply.getHeader(name) !== undefined && reply.removeHeader(name),
  };
  if (isWholeBody(payload)) return page.fill(payload, head);
  if (isResponse(payload)) return fillResponse(page, reply, payload);
  if (!isStream(payload)) {
    page.headers.setIfHtml(head);
    return payload;
  }
  const onClose = (listener: () => void): unknown => reply.raw.once('close', listener);
  return fillStream(page, payload, head, onClose).then((filled) => filled ?? payload);
}

/** Copies a `Response`'s status and headers to the reply. Fastify would do that after the hooks, which is too late. */
async function fillResponse(page: PageResponse, reply: FastifyReply, response: Response): Promise<unknown> {
  const type = response.headers.get('content-type') ?? String(reply.getHeader('content-type') ?? '');
  if (!response.body || !(page.view.hasMarkers || isHtml(type))) {
    page.view.close();
    return response;
  }
  reply.code(response.status);
  for (const [name, value] of response.headers) if (!HOP_BY_HOP.test(name)) reply.header(name, value);
  const body = await wholeOrStream(response.body);
  return fillPayload(page, reply, isWholeBody(body) ? asBuffer(body) : body);
}
