import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { attributeOf, type PageTag, RANK } from '../../page/render/page-tag.js';
import { AssetryError, quote } from '../../support/errors.js';
import { type Report, reportSlip } from '../../support/slips.js';

// A URL may hold request data.
const MOST_URLS = 200;
// Node warns of a leak past ten listeners, and an app may have a binding for each of many sites.
const MOST_LISTENERS = 8;

/**
 * Reports, once, that the app answers 404 for a script or stylesheet of its own pages, as when no `ResourceServer` is
 * mounted. It listens to Node's server, since such a request may never reach the binding's part of the app.
 */
export class UnservedFiles {
  readonly #report: Report;
  /** Pages that ask for the same files share their list of tags, which is read only once. */
  readonly #seenTags = new WeakSet<object>();
  readonly #servers = new WeakSet<Server>();
  /** The local URLs that pages have had, each with the page's host. That is null once the app has answered for it. */
  readonly #hosts = new Map<string, string | undefined | null>();
  #hasReported = false;

  constructor(report: Report) {
    this.#report = report;
  }

  /** Notes the files of a page that is sent in answer to `request`. */
  expect(tags: readonly PageTag[], request: IncomingMessage): void {
    if (this.#hasReported) return;
    this.#listenTo((request.socket as { server?: Server } | undefined)?.server);
    if (this.#hosts.size >= MOST_URLS || this.#seenTags.has(tags)) return;
    this.#seenTags.add(tags);
    for (const { tag, rank } of tags) {
      const url = attributeOf(tag, rank === RANK.style ? 'href' : 'src');
      if (url && /^\/[^/]/.test(url) && !this.#hosts.has(url)) this.#hosts.set(url, request.headers.host);
    }
  }

  #listenTo(server: Server | undefined): void {
    if (!server?.prependListener || this.#servers.has(server)) return;
    this.#servers.add(server);
    // It must come first, since routers rewrite the URL.
    if (server.listenerCount('request') < MOST_LISTENERS) server.prependListener('request', this.#watch);
  }

  readonly #watch = ({ url = '', method, headers }: IncomingMessage, response: ServerResponse): void => {
    const host = this.#hosts.get(url);
    if (!host || host !== headers.host || method !== 'GET') return;
    response.once('finish', () => {
      this.#hosts.set(url, null);
      if (response.statusCode !== 404 || this.#hasReported) return;
      this.#hasReported = true;
      const message = `A page has a tag for ${quote(url)}, but the app answered the request for it with 404. If it is a vendored or built file, or that of a namespace, mount a ResourceServer or DevServer at the root of the app, ahead of the routes. Under Fastify, add its hook outside any plugin. If one is mounted, correct the URL, or copy a package's file with "assetry add --include".`;
      reportSlip(this.#report, new AssetryError('ERR_NOT_SERVED', message));
    });
  };
}
