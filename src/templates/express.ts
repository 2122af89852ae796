import type { Site } from '../page/site.js';
import { asOptions } from '../support/errors.js';
import { fillBody, type PagesOptions, setHeaders, viewStarter } from './response.js';
import { isDocument, type View } from './view.js';

type Done = (error: unknown, html?: string) => void;
type Write = (chunk?: unknown, ...rest: unknown[]) => unknown;

interface ExpressResponse {
  locals: Record<string, unknown>;
  readonly req: { next?: (error: unknown) => void };
  readonly headersSent: boolean;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string): unknown;
  removeHeader(name: string): void;
  render(name: string, options?: object, done?: Done): void;
  send: Write;
  write: Write;
  end: Write;
}

/**
 * Express middleware that gives each request `res.locals.page`, with a fresh nonce.
 * @example app.use(expressPages(site, { csp: true }))
 */
export function expressPages(
  site: Site,
  options?: PagesOptions,
): (request: unknown, response: object, next: (error?: unknown) => void) => void {
  const settings = asOptions(options);
  const startView = viewStarter(site, settings);
  return (_request, given, next) => {
    const response = given as ExpressResponse;
    const view = startView();
    response.locals.page = view.page;
    fillOnRender(response, view, next);
    fillOnSend(response, view, settings);
    next();
  };
}

function fillOnRender(response: ExpressResponse, view: View, next: (error: unknown) => void): void {
  const { render } = response;
  response.render = (name, second, third) => {
    const [locals, callback] = typeof second === 'function' ? [{}, second as Done] : [second, third];
    const done: Done = callback ?? ((error) => error && (response.req.next ?? next)(error));
    render.call(response, name, locals, (error, html = '') => {
      let filled = html;
      try {
        if (error) throw error;
        if (!callback) response.send(html);
        // A callback may cache a document, where a marker is no use. A part may yet go into a layout, so it keeps them.
        else if (view.isMarked(html) && isDocument(html)) filled = view.complete(html);
      } catch (thrown) {
        return done(thrown);
      }
      done(null, filled);
    });
  };
}

function fillOnSend(response: ExpressResponse, view: View, settings: PagesOptions): void {
  const headers = { get: response.getHeader.bind(response), set: response.setHeader.bind(response) };
  const { send } = response;
  let isFilled = false;
  response.send = (body) => {
    // This is the type that Express is about to give a string.
    const typed = {
      ...headers,
      get: (name: string) =>
        headers.get(name) ?? (name === 'content-type' && typeof body === 'string' ? 'text/html' : undefined),
    };
    const filled = fillBody(view, body, typed);
    setHeaders(view, typed, settings);
    isFilled = true;
    return send.call(response, filled);
  };

  for (const method of ['write', 'end'] as const) {
    const original = response[method];
    response[method] = (chunk, ...rest) => {
      if (isFilled) return original.call(response, chunk, ...rest);
      const isWhole = method === 'end' && !response.headersSent;
      const isMarked = (typeof chunk === 'string' || Buffer.isBuffer(chunk)) && view.isMarked(chunk);
      const filled = isWhole ? fillBody(view, chunk, headers) : isMarked ? view.fill(String(chunk)) : chunk;
      if (!response.headersSent) {
        if (filled !== chunk) response.removeHeader('content-length');
        setHeaders(view, headers, settings);
      }
      return original.call(response, filled, ...rest);
    };
  }
}
