import type { Site } from '../page/site.js';
import { fillBody, isHtml, type PagesOptions, setHeaders, startView } from './response.js';
import { isDocument } from './view.js';

type Done = (error: Error | null, html?: string) => void;

interface ExpressResponse {
  locals: Record<string, unknown>;
  readonly req: { next?: (error: unknown) => void };
  getHeader(name: string): unknown;
  setHeader(name: string, value: string): unknown;
  render(name: string, options?: object, done?: Done): void;
  send(body?: unknown): unknown;
}

/**
 * Express middleware that gives each request `res.locals.page`, with a fresh nonce.
 * @example app.use(expressPages(site, { csp: true }))
 */
export function expressPages(
  site: Site,
  options: PagesOptions = {},
): (request: unknown, response: object, next: (error?: unknown) => void) => void {
  return (_request, given, next) => {
    const response = given as ExpressResponse;
    const view = startView(site, options);
    const { render, send } = response;
    response.locals.page = view.page;

    response.render = (name, second, third) => {
      const [locals, callback] = typeof second === 'function' ? [{}, second as Done] : [second, third];
      const done: Done =
        callback ?? ((error, html) => (error ? (response.req.next ?? next)(error) : response.send(html)));
      view.open();
      render.call(response, name, locals, (error, html) => {
        view.close();
        if (error) return done(error);
        let filled: string;
        try {
          // With a callback this may be one part of a page, as with layout middleware, so then only a document is filled.
          filled = callback && !isDocument(String(html)) ? String(html) : view.fill(String(html));
        } catch (thrown) {
          return done(thrown as Error);
        }
        done(null, filled);
      });
    };

    response.send = (body) => {
      if (typeof body !== 'string') return send.call(response, body);
      // An error handler sends next if this fails, and its page must not fail in the same way.
      response.send = send;
      const type = response.getHeader('content-type') ?? 'text/html';
      const filled = fillBody(view, body, type);
      const headers = { get: response.getHeader.bind(response), set: response.setHeader.bind(response) };
      if (isHtml(type)) setHeaders(view.page, headers, options);
      return send.call(response, filled);
    };
    next();
  };
}
