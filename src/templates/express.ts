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
 * Express middleware that gives each request a page, `res.locals.page`. Routes and views add to it, and its tags are put
 * into the response.
 * @example
 * app.use(expressPages(site, { csp: true }));
 * app.get('/', (req, res) => {
 *   res.locals.page.title('Home').add('app');
 *   res.render('home');
 * });
 * @example
 * // Behind helmet, which sends a policy of its own:
 * app.use(helmet(), expressPages(site, { csp: { merge: true } }));
 */
export function expressPages<
  Request = Readonly<Record<'headers', Record<string, unknown>>>,
  Response = Readonly<Record<'locals', Record<string, unknown>>>,
>(
  site: Site,
  options?: PagesOptions<Request, Response>,
): (request: unknown, response: object, next: (error?: unknown) => void) => void {
  const binding = new Binding(site, options);
  return (request, given, next) => {
    const response = given as ExpressResponse;
    const page = binding.start(request as Request, given as Response);
    const fail = (error: unknown): void => (response.req.next ?? next)(error);
    useHashTable(response);
    response.locals.page = page.view.page;
    fillOnRender(response, page.view, fail);
    fillOnSend(response, page, new NodeResponse(response, page, fail).head);
    next();
  };
}

/**
 * For speed. Express replaces each response's prototype, after which V8 copies the object's layout for every new property,
 * and the binding adds six. Deleting a property makes V8 keep the properties in a hash table instead.
 */
function useHashTable(response: ExpressResponse): void {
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
        // A callback may cache a whole document, so that gets its tags now. A partial keeps its markers for the layout.
        else if (isDocument(html) && view.markers.find(html).length > 0) filled = view.complete(html);
      } catch (thrown) {
        return done(thrown);
      }
      done(null, filled);
    });
  };
}

/** Fills the body before Express computes its length and ETag. An error is thrown in the route, like any other. */
function fillOnSend(response: ExpressResponse, page: PageResponse, head: ResponseHead): void {
  const { send } = response;
  response.send = (body, ...rest) => {
    if (!isWholeBody(body)) return send.call(response, body, ...rest);
    const type = typeOf(head) || (typeof body === 'string' ? 'text/html' : 'application/octet-stream');
    return send.call(response, page.fill(body, head, type), ...rest);
  };
}
