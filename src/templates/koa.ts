import type { ServerResponse } from 'node:http';
import type { Site } from '../page/site.js';
import type { PagesOptions } from './options.js';
import { Binding } from './response/binding.js';
import { asBuffer } from './response/encoding.js';
import type { ResponseHead } from './response/head.js';
import { NodeResponse } from './response/node-response.js';
import type { PageResponse } from './response/page-response.js';
import { fillStream, isResponse, isStream, isWholeBody } from './response/streams.js';

interface KoaContext {
  readonly res: ServerResponse;
  readonly state: Record<string, unknown>;
  readonly respond?: boolean;
  body: unknown;
}

/**
 * Koa middleware that gives each request a page, `ctx.state.page`. Routes and views add to it, and its tags are put into
 * the response.
 * @example
 * app.use(koaPages(site, { csp: true }));
 * app.use((ctx) => {
 *   ctx.state.page.title('Home').add('app');
 *   ctx.body = '<!doctype html><h1>Home</h1>';
 * });
 */
export function koaPages<Context = Readonly<Record<'state', Record<string, unknown>>>>(
  site: Site,
  options?: PagesOptions<Context, undefined>,
): (context: object, next: () => Promise<unknown>) => Promise<void> {
  const binding = new Binding(site, options);
  return async (given, next) => {
    const context = given as KoaContext;
    const page = binding.start(given as Context, undefined);
    // `NodeResponse` fills what `fillBody` never sees: an error page of earlier middleware, and what is written to `res`.
    const { head } = new NodeResponse(context.res, page);
    context.state.page = page.view.page;
    await next();
    if (context.respond !== false && !context.res.headersSent) await fillBody(page, context, head);
  };
}

async function fillBody(page: PageResponse, context: KoaContext, head: ResponseHead): Promise<void> {
  const { body } = context;
  if (isWholeBody(body)) {
    const filled = page.fill(body, head);
    if (filled !== body) context.body = typeof filled === 'string' ? filled : asBuffer(filled);
    return;
  }
  const source = isResponse(body) ? body.body : body instanceof Blob ? body.stream() : body;
  if (isStream(source)) {
    const filled = await fillStream(page, source, head, (listener) => context.res.once('close', listener));
    if (filled) context.body = filled;
  } else if (source && page.view.hasMarkers) {
    // Koa makes the JSON last of all. By then, other middleware may have hashed or compressed it with its markers.
    context.body = page.fill(JSON.stringify(source), head);
  }
}
