import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ResourceManager } from '../catalog/resource-manager.js';
import type { Project } from '../config/project.js';
import type { FileResource } from '../resource/file-resource.js';
import { AssetryError, asOptions, quote } from '../support/errors.js';
import { checkOptionNames } from '../support/slips.js';
import { fromFetchRequest, toResponse } from './http/fetch-adapter.js';
import { fromKoaRequest, type KoaContext } from './http/koa-adapter.js';
import { fromNodeRequest, send } from './http/node-adapter.js';
import { neverCacheMiss, withUncachedMiss } from './http/passed-on.js';
import { Responder } from './responder.js';

const DEFAULT_CACHE_SIZE = 64 * 1024 * 1024;
const OPTIONS = ['cors', 'cacheSize', 'onError'];

/** The options of `new ResourceServer()`. */
export interface ResourceServerOptions {
  /** False leaves out `Access-Control-Allow-Origin: *`, which integrity and fonts need from another origin. */
  readonly cors?: boolean | undefined;
  /** How many bytes of files to keep in memory. The default is 64 MiB. */
  readonly cacheSize?: number | undefined;
  /** Told once why a file gives a 500. The default is the manager's `onError`. */
  readonly onError?: ((error: AssetryError) => void) | undefined;
}

/**
 * Serves every public URL of a manager or a site, and only bytes that match their checksum.
 * @example
 * const assets = new ResourceServer(new ResourceManager('vendor'));
 * http.createServer(assets.handle).listen(8080);
 */
export class ResourceServer {
  readonly #responder: Responder;

  /**
   * Makes a server. It opens no port: mount its `handle`, `fetch` or `koa` in your app.
   * @param source A `ResourceManager`, or a `Site`, whose namespaces and build output are served too.
   * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
   */
  constructor(
    source:
      | ResourceManager
      | {
          /** The site's manager. */
          readonly resources: ResourceManager;
        },
    options: ResourceServerOptions = {},
  ) {
    const site = source as { readonly resources?: ResourceManager; readonly project?: Project } | null;
    const resources = site?.resources ?? (source as ResourceManager);
    if (typeof resources?.report !== 'function') {
      const message = `A ResourceServer needs a ResourceManager or a Site, but got ${quote(source)}. Write new ResourceServer(new ResourceManager('vendor')).`;
      throw new AssetryError('ERR_INVALID_ARGUMENT', message);
    }
    const { cors = true, cacheSize = DEFAULT_CACHE_SIZE, onError } = asOptions(options);
    if (typeof cacheSize !== 'number' || !(cacheSize >= 0)) {
      const message = `The option cacheSize is ${quote(cacheSize)}. Give a number of bytes, 0 or more.`;
      throw new AssetryError('ERR_INVALID_ARGUMENT', message);
    }
    const report = onError ?? ((error: AssetryError) => resources.report(error));
    checkOptionNames('A ResourceServer', Object.keys(asOptions(options)), OPTIONS, report);
    this.#responder = new Responder(resources, site?.project ?? null, { cors, cacheSize, onError: report });
  }

  /**
   * A listener for `node:http`, and a middleware. A path that is not ours goes to `next`, or gets a 404.
   * @example expressApp.use(assets.handle)
   * @example fastify.addHook('onRequest', (request, reply, done) => assets.handle(request.raw, reply.raw, done))
   */
  readonly handle = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const parsed = fromNodeRequest(request);
    const reply = this.#responder.answer(parsed);
    if (reply === null) this.#responder.prefixCheck.watch(parsed, response);
    if (reply === null && typeof next === 'function') {
      if (this.#responder.mayExistElsewhere(parsed)) neverCacheMiss(response);
      next();
    } else send(reply ?? this.#responder.decline(parsed), response, this.#responder.report);
  };

  /**
   * A handler for fetch servers. A path that is not ours gives what `next` gives, or a 404.
   * @example honoApp.use((c, next) => assets.fetch(c.req.raw, () => next().then(() => c.res)))
   */
  readonly fetch: {
    (request: Request): Promise<Response>;
    <Other>(request: Request, next: () => Other): Promise<Response | Awaited<Other>>;
  } = async (request: Request, next?: unknown) => {
    const parsed = fromFetchRequest(request);
    const reply = this.#responder.answer(parsed);
    if (reply !== null) return toResponse(await reply);
    // Some servers pass their environment second, so only a function counts.
    // Hono's `next` gives nothing back whose caching could be corrected, so a hashed name is not passed on.
    const passesOn = typeof next === 'function' && !this.#responder.isHashedName(parsed);
    const answer = passesOn ? await next() : toResponse(this.#responder.decline(parsed));
    this.#responder.prefixCheck.inspect(parsed, answer);
    return passesOn && this.#responder.mayExistElsewhere(parsed) ? withUncachedMiss(answer) : answer;
  };

  /**
   * A middleware for Koa. A path that is not ours goes to `next`.
   * @example koaApp.use(assets.koa)
   */
  readonly koa = async (context: KoaContext, next: () => Promise<unknown>): Promise<void> => {
    const parsed = fromKoaRequest(context);
    const reply = await this.#responder.answer(parsed);
    if (reply === null) {
      this.#responder.prefixCheck.watch(parsed, context.res);
      if (this.#responder.mayExistElsewhere(parsed)) neverCacheMiss(context.res);
      await next();
      return;
    }
    // As `ctx.body`, other middleware could change the bytes after they were checked.
    context.respond = false;
    send(reply, context.res, this.#responder.report);
  };

  /**
   * Sends one resource from the application's own route. Null, or one without a local file, gets a 404.
   * @example expressApp.get('/jquery.js', (req, res) => assets.serveResource(script, req, res))
   */
  readonly serveResource = (
    resource: FileResource | null,
    request: IncomingMessage,
    response: ServerResponse,
  ): void => {
    const parsed = fromNodeRequest(request);
    const reply = resource && this.#responder.answer(parsed, resource);
    send(reply ?? this.#responder.decline(parsed), response, this.#responder.report);
  };
}
