import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Site } from '../page/site.js';
import { isDocument } from './document.js';
import type { PagesOptions } from './options.js';
import { Binding } from './response/binding.js';
import { type ResponseHead, typeOf } from './response/head.js';
import { NodeResponse } from './response/node-response.js';
import type { PageResponse } from './response/page-response.js';
import { isWholeBody } from './response/streams.js';
import type { View } from './view.js';

type Done = (error: unknown, html?: string) => void;

interface ExpressResponse extends ServerResponse<IncomingMessage & { next?: (error: unknown) => void }> {
  locals: Record<string, unknown>;
  render(name: string, options?: object, done?: Done): void;
  send(body?: unknown, ...rest: unknown[]): unknown;
}

/**
 * Express middleware that gives each request `res.locals.page`, with a fresh nonce.
 * @example app.use(expressPages(site, { csp: true }))
 * @example app.use(expressPages(site, { csp: { merge: true }, nonce: (req, res) => res.locals.cspNonce }))
 */
export function expressPages<
  Request = { readonly headers: Record<string, unknown> },
  Response = { readonly locals: Record<string, unknown> },
>(
  site: Site,
  options?: PagesOptions<Request, Response>,
): (request: unknown, response: object, next: (error?: unknown) => void) => void {
  const binding = new Binding(site, options);
  return (request, given, next) => {
    const response = given as ExpressResponse;
    const page = binding.start(request as Request, given as Response);
    const fail = (error: unknown): void => (response.req.next ?? next)(error);
    prepareForMethods(response);
    response.locals.page = page.view.page;
    fillOnRender(response, page.view, fail);
    fillOnSend(response, page, new NodeResponse(response, page, fail).head);
    next();
  };
}

/**
 * Express replaces each response's prototype, after which V8 copies the object's layout for every new property, and we
 * add six. Deleting a property makes V8 keep them in a hash table instead.
 */
function prepareForMethods(response: ExpressResponse): void {
  const { locals } = response;
  Reflect.deleteProperty(response, 'locals');
  response.locals = locals;
}

function fillOnRender(response: ExpressResponse, view: View, fail: (error: unknown) => void): void {
  const { render } = response;
  response.render = (name, second, third) => {
    const [locals, callback] = typeof second === 'function' ? [{}, second as Done] : [second, third];
    const done: Done = callback ?? ((error) => error && fail(error));
    render.call(response, name, locals, (error, html = '') => {
      let filled = html;
      try {
        if (error) throw error;
        if (!callback) response.send(html);
        // A callback may cache a document, where a marker is no use. A part may yet go into a layout, so it keeps them.
        else if (isDocument(html) && view.markers.find(html).length > 0) filled = view.complete(html);
      } catch (thrown) {
        return done(thrown);
      }
      done(null, filled);
    });
  };
}

/** Filled here, the body gets its length and ETag from Express, and a failure is the route's own. */
function fillOnSend(response: ExpressResponse, page: PageResponse, head: ResponseHead): void {
  const { send } = response;
  response.send = (body, ...rest) => {
    if (!isWholeBody(body)) return send.call(response, body, ...rest);
    const type = typeOf(head) || (typeof body === 'string' ? 'text/html' : 'application/octet-stream');
    return send.call(response, page.fill(body, head, type), ...rest);
  };
}
