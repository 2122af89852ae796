import type { Site } from '../page/site.js';
import { asOptions } from '../support/errors.js';
import { fillBody, isHtml, type PagesOptions, setHeaders, viewStarter } from './response.js';

interface HonoContext {
  res: Response | undefined;
  html(body: unknown, ...rest: unknown[]): unknown;
  set(name: 'page', value: unknown): void;
  header(name: string, value: string): void;
}

/**
 * Hono middleware that gives each request `c.get('page')`, with a fresh nonce.
 * @example app.use(honoPages(site, { csp: true }))
 */
export function honoPages(
  site: Site,
  options?: PagesOptions,
): (context: object, next: () => Promise<void>) => Promise<void> {
  const settings = asOptions(options);
  const startView = viewStarter(site, settings);
  return async (given, next) => {
    const context = given as HonoContext;
    const view = startView();
    context.set('page', view.page);
    // Filled here, a failure is the route's own, so the error page is made while markers still work.
    const { html } = context;
    let filled: unknown;
    context.html = (body, ...rest) => {
      if (typeof body !== 'string') return html(body, ...rest);
      filled = html(view.complete(body), ...rest);
      return filled;
    };
    await next();
    view.close();

    const response = context.res as Response;
    const headers = {
      get: (name: string) => context.res?.headers.get(name),
      set: (name: string, value: string) => context.header(name, value),
    };
    // Reading the body would hold up a stream, so it is only read where there is something to put in.
    const isWhole =
      isHtml(headers.get('content-type')) &&
      !headers.get('transfer-encoding') &&
      !headers.get('content-encoding');
    const hasTags = (): boolean => Object.values(view.page.toJSON()).flat().length > 0;
    if (response !== filled && response.body && (view.hasMarkers || (isWhole && view.printing(hasTags)))) {
      const body = fillBody(view, Buffer.from(await response.arrayBuffer()), headers);
      const kept = [...response.headers].filter(([name]) => name !== 'content-length' && name !== 'etag');
      // Hono would copy the old headers over the new.
      context.res = undefined;
      context.res = new Response(body, { status: response.status, headers: kept });
    }
    setHeaders(view, headers, settings);
  };
}
