import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Site } from '../page/site.js';
import type { BuildOptions } from '../pipeline/build/build.js';
import type { FileResource } from '../resource/file-resource.js';
import { ErrorReporter } from '../server/error-reporter.js';
import { fromFetchRequest, toResponse } from '../server/http/fetch-adapter.js';
import { fromKoaRequest, type KoaContext } from '../server/http/koa-adapter.js';
import type { HttpReply, HttpRequest } from '../server/http/message.js';
import { fromNodeRequest, send } from '../server/http/node-adapter.js';
import { AssetryError, asOptions, asText, messageOf, quote } from '../support/errors.js';
import { templateLoaders } from '../templates/asset-tags/loaders.js';
import { Access } from './access.js';
import { type DevRequest, DevResponder } from './dev-responder.js';

/** The options of `new DevServer()`. */
export interface DevServerOptions extends Pick<BuildOptions, 'filters' | 'loaders'> {
  /** Globs of the templates, from the config's folder. A change in one reloads the pages. */
  readonly templates?: string | readonly string[] | undefined;
  /** The names that the app is reached by, besides `localhost` and IP addresses, such as `shop.test`. */
  readonly hosts?: string | readonly string[] | undefined;
  /** Other origins that may read the built files, their maps and the events. */
  readonly origins?: string | readonly string[] | undefined;
  /** Told of each failed build, warning and refused request. The default is the site's `onError`. */
  readonly onError?: ((error: AssetryError) => void) | undefined;
}

const OPTIONS = ['templates', 'hosts', 'origins', 'filters', 'loaders', 'onError'];

/**
 * Takes the place of `ResourceServer` in development. It builds as files are saved, updates the open pages, and
 * shows errors over them. It serves source code, so make it the branch that has to be asked for.
 * @example
 * const assets = process.env.NODE_ENV === 'development'
 *   ? new (await import('assetry/dev')).DevServer(site, { templates: 'views/**' })
 *   : new ResourceServer(site);
 */
export class DevServer {
  readonly #responder: DevResponder;
  readonly #report: (error: unknown) => void;
  #closing: Promise<void> | undefined;

  /**
   * Makes a server for development. It opens no port: mount its `handle`, `fetch` or `koa` in your app.
   * @throws {AssetryError} `ERR_DEV_IN_PRODUCTION` or `ERR_INVALID_ARGUMENT`
   */
  constructor(site: Site, options?: DevServerOptions) {
    if (process.env.NODE_ENV?.trim().toLowerCase() === 'production') {
      const message =
        'A DevServer shows source code, so it does not start while NODE_ENV is "production". Use a ResourceServer there.';
      throw new AssetryError('ERR_DEV_IN_PRODUCTION', message);
    }
    if (typeof site?.reconfigure !== 'function')
      throw invalid(`A DevServer needs a Site, but got ${quote(site)}. Make one with Site.load().`);
    const given = asOptions(options);
    const unknown = Object.keys(given).find((name) => !OPTIONS.includes(name));
    if (unknown) throw invalid(`A DevServer has no option ${quote(unknown)}. Use ${OPTIONS.join(', ')}.`);

    const { filters, loaders = templateLoaders(), onError = (error) => site.resources.report(error) } = given;
    const listOf = (value: DevServerOptions['hosts']): string[] => [value ?? []].flat().map(asText);
    const errors = new ErrorReporter(onError);
    this.#report = (error) => {
      // A build's messages are new by the time that they get here, but anyone can repeat a refused request.
      if (!(error instanceof AssetryError && error.code === 'ERR_DEV_REFUSED'))
        errors.forget(messageOf(error));
      errors.report(messageOf(error), error);
    };
    this.#responder = new DevResponder(site, new Access(listOf(given.hosts), listOf(given.origins)), {
      templates: listOf(given.templates).map((glob) => glob.replaceAll('\\', '/')),
      build: { filters, loaders },
      report: this.#report,
    });
  }

  /** A listener for `node:http`, and a middleware. A path that is not ours goes to `next` once the build is up to date. */
  readonly handle = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const parsed = fromNode(fromNodeRequest(request), request, response);
    this.#answer(parsed).then(
      (reply) => {
        if (reply === null) this.#responder.prefixCheck.watch(parsed, response);
        if (reply === null && typeof next === 'function') next();
        else this.#send(reply ?? this.#responder.decline(parsed), response);
      },
      (error) => send(Promise.reject(error), response, this.#report),
    );
  };

  /** A handler for fetch servers. A path that is not ours gives what `next` gives, or a 404. */
  readonly fetch: {
    (request: Request): Promise<Response>;
    <Other>(request: Request, next: () => Other): Promise<Response | Awaited<Other>>;
  } = async (request: Request, next?: unknown) => {
    const header = (name: string): string | undefined =>
      request.headers.get(name) ?? (name === 'host' ? new URL(request.url).host : undefined);
    const parsed = { ...fromFetchRequest(request), header, isWanted: () => !request.signal.aborted };
    const reply = await this.#answer(parsed);
    if (reply !== null) return toResponse(reply);
    const answer = typeof next === 'function' ? await next() : toResponse(this.#responder.decline(parsed));
    this.#responder.prefixCheck.inspect(parsed, answer);
    return answer;
  };

  /** A middleware for Koa. */
  readonly koa = async (context: KoaContext, next: () => Promise<unknown>): Promise<void> => {
    const parsed = fromNode(fromKoaRequest(context), context.req, context.res);
    const reply = await this.#answer(parsed);
    if (reply === null) {
      this.#responder.prefixCheck.watch(parsed, context.res);
      await next();
      return;
    }
    context.respond = false;
    this.#send(reply, context.res);
  };

  /** Sends one resource from the application's own route. Null, or one without a local file, gets a 404. */
  readonly serveResource = (
    resource: FileResource | null,
    request: IncomingMessage,
    response: ServerResponse,
  ): void => {
    const parsed = fromNodeRequest(request);
    const answer = async (): Promise<HttpReply> =>
      (resource && (await this.#responder.plain(parsed, resource))) ?? this.#responder.decline(parsed);
    send(answer(), response, this.#report);
  };

  /** Ends once all that has been saved so far is built. Code that asks for a built file outside a request waits for it. */
  ready(): Promise<void> {
    return this.#responder.ready();
  }

  /** Stops following files, ends the event streams, and gives the site back its own build. */
  close(): Promise<void> {
    this.#closing ??= this.#responder.close();
    return this.#closing;
  }

  async #answer(request: DevRequest): Promise<HttpReply | null> {
    return this.#closing ? null : this.#responder.answer(request);
  }

  #send(reply: HttpReply, response: ServerResponse): void {
    // An open tab must not keep the process alive, nor its connection a server that is closing.
    if (
      reply.headers['Content-Type']?.startsWith('text/event-stream') &&
      response.req.httpVersionMajor === 1
    ) {
      response.socket?.unref();
      response.shouldKeepAlive = false;
    }
    send(reply, response, this.#report);
  }
}

function fromNode(
  parsed: HttpRequest,
  { headers, socket }: IncomingMessage,
  response: ServerResponse,
): DevRequest {
  const { server } = socket as Socket & { server?: Server };
  return {
    ...parsed,
    header: (name) => (name === 'host' ? (headers.host ?? headers[':authority']) : headers[name])?.toString(),
    isWanted: () => !response.destroyed && server?.listening !== false,
  };
}

function invalid(message: string): AssetryError {
  return new AssetryError('ERR_INVALID_ARGUMENT', message);
}
