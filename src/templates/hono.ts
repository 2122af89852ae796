import type { Site } from '../page/site.js';
import { fillBody, isHtml, type PagesOptions, setHeaders, startView } from './response.js';

interface Context {
  res: Response | undefined;
  readonly error?: unknown;
  set(name: 'page', value: unknown): void;
  header(name: string, value: string): void;
}

/**
 * Hono middleware that gives each request `c.get('page')`, with a fresh nonce.
 * @example app.use(honoPages(site, { csp: true }))
 */
export function honoPages(
  site: Site,
  options: PagesOptions = {},
): (context: object, next: () => Promise<void>) => Promise<void> {
  return async (given, next) => {
    const context = given as Context;
    const view = startView(site, options);
    context.set('page', view.page);
    view.open();
    await next();
    view.close();

    const response = context.res as Response;
    const type = response.headers.get('content-type');
    // Reading the body would hold up a stream, so it is only read where there is something to put in.
    const streamed = response.headers.has('transfer-encoding');
    const waiting =
      view.hasMarkers ||
      (isHtml(type) && !streamed && !context.error && Object.values(view.page.toJSON()).flat().length > 0);
    if (waiting && response.body) {
      const headers = new Headers(response.headers);
      for (const stale of ['content-length', 'etag']) headers.delete(stale);
      const body = fillBody(view, await response.text(), type);
      // Hono would copy the old headers over the new.
      context.res = undefined;
      context.res = new Response(body, { status: response.status, headers });
    }
    if (isHtml(type) && !context.error) {
      setHeaders(
        view.page,
        { get: (name) => context.res?.headers.get(name), set: (name, value) => context.header(name, value) },
        options,
      );
    }
  };
}
