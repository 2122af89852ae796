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
 * Koa middleware that gives each request `ctx.state.page`, with a fresh nonce.
 * @example app.use(koaPages(site, { csp: true }))
 */
export function koaPages<Context = { readonly state: Record<string, unknown> }>(
  site: Site,
  options?: PagesOptions<Context, undefined>,
): (context: object, next: () => Promise<unknown>) => Promise<void> {
  const binding = new Binding(site, options);
  return async (given, next) => {
    const context = given as KoaContext;
    const page = binding.start(given as Context, undefined);
    // This fills what does not come back through here: an error page of earlier middleware, and what is written to `res`.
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
    // Koa would make the JSON after earlier middleware has taken its ETag, or compressed it.
    context.body = page.fill(JSON.stringify(source), head);
  }
}
