import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Site } from '../page/site.js';
import type { PagesOptions } from './options.js';
import { Binding } from './response/binding.js';
import { isHtml, typeOf } from './response/head.js';
import { NodeResponse } from './response/node-response.js';
import type { PageResponse } from './response/page-response.js';
import { ResponseDraft } from './response/response-draft.js';
import { fillStream, isWholeBody, toWebStream, wholeOrStream } from './response/streams.js';

interface HonoContext {
  readonly env?: { readonly outgoing?: ServerResponse };
  readonly req: { readonly raw: Request };
  res: Response;
  html(body: unknown, ...rest: unknown[]): Response | Promise<Response>;
  set(name: 'page', value: unknown): void;
}

/**
 * Hono middleware that gives each request a page, `c.get('page')`. Routes and components add to it, and its tags are put
 * into the response.
 * @example
 * app.use(honoPages(site, { csp: true }));
 * app.get('/', (c) => {
 *   c.get('page').title('Home').add('app');
 *   return c.html('<!doctype html><h1>Home</h1>');
 * });
 * @example
 * // In TypeScript, declare the variable once:
 * declare module 'hono' {
 *   interface ContextVariableMap { page: import('assetry').Page }
 * }
 */
export function honoPages<
  Context = {
    /** Returns a variable of the request. */
    get(name: string): unknown;
  },
>(
  site: Site,
  options?: PagesOptions<Context, undefined>,
): (context: object, next: () => Promise<void>) => Promise<void> {
  const binding = new Binding(site, options);
  return async (given, next) => {
    const context = given as HonoContext;
    const page = binding.start(given as Context, undefined);
    context.set('page', page.view.page);
    const filled = fillOnHtml(context, page);
    // Under @hono/node-server, a route can write to Node's response itself.
    const outgoing = context.env?.outgoing;
    const isOnNode = typeof outgoing?.writeHead === 'function';
    if (isOnNode) new NodeResponse(outgoing, page);
    await next();

    const draft = new ResponseDraft(context.res);
    try {
      let stream: Readable | null = null;
      if (filled.has(context.res) && !page.view.hasUnprintedTags) page.completed(draft);
      else stream = await fillBody(page, draft, context.req.raw);
      // On Node, `NodeResponse` runs this check.
      const check = !isOnNode && page.swapCheck(draft, (name) => context.req.raw.headers.get(name));
      if (check && stream) stream.once('end', check);
      else if (check) check();
    } catch (error) {
      // Hono copies this response's headers to the error page, so those of the failed body must go.
      draft.body = null;
      page.abandon(draft);
      // Without `NodeResponse`, nothing would fill the error page's markers.
      if (!isOnNode) page.view.close();
      throw error;
    } finally {
      draft.applyTo(context);
      reviewOnRead(context, page);
    }
  };
}

/**
 * Makes `c.html()` fill its body. An error is then thrown in the route, so Hono makes the error page while this
 * middleware can still fill it. Returns the responses that `c.html()` has made.
 */
function fillOnHtml(context: HonoContext, { view, headers, checks }: PageResponse): WeakSet<Response> {
  const filled = new WeakSet<Response>();
  const { html } = context;
  const fill = (text: string, rest: unknown[]): Response => {
    checks.filling(view, text);
    const body = view.complete(text);
    const response = html(body, ...rest) as Response;
    headers.noteBody(body);
    filled.add(response);
    return response;
  };
  // Only Hono can turn JSX into text.
  context.html = (body, ...rest) =>
    typeof body === 'string'
      ? fill(body, rest)
      : Promise.resolve(html(body)).then(async (response) => fill(await response.text(), rest));
  return filled;
}

/** Returns the stream of the body, if tags are still to be put into it. */
async function fillBody(
  page: PageResponse,
  draft: ResponseDraft,
  request: Request,
): Promise<Readable | null> {
  // Reading a body costs time, so only HTML is read. Servers send a body that has no type as plain text.
  const body = page.view.hasMarkers || isHtml(typeOf(draft)) ? draft.response.body : undefined;
  if (!body) {
    page.leaveUnchanged(draft);
    return null;
  }
  const source = await wholeOrStream(body);
  if (isWholeBody(source)) {
    draft.body = page.fill(source, draft);
    return null;
  }
  const onClose = (listener: () => void): void => request.signal.addEventListener('abort', listener);
  const filled = await fillStream(page, source, draft, onClose);
  draft.body = filled ? toWebStream(filled) : source;
  return filled;
}

/**
 * Reviews the headers each time that `c.res` is read. Middleware that is mounted earlier changes the response after this
 * one has returned: `secureHeaders` sets its policy then, and `etag` may answer 304.
 */
function reviewOnRead(context: HonoContext, page: PageResponse): void {
  const inherited = Object.getPrototypeOf(context);
  const write = (response: Response | undefined): boolean => Reflect.set(inherited, 'res', response, context);
  Object.defineProperty(context, 'res', {
    configurable: true,
    set: write,
    get(): Response {
      const draft = new ResponseDraft(Reflect.get(inherited, 'res', context));
      page.headers.review(draft);
      draft.applyTo(context);
      return Reflect.get(inherited, 'res', context);
    },
  });
}
