import type { IncomingMessage, ServerResponse } from 'node:http';
import type { HttpRequest } from './message.js';
import { fromNodeRequest } from './node-adapter.js';
import { splitTarget } from './request-target.js';

/** The part of Koa's `ctx` that the middleware uses. */
export interface KoaContext {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly originalUrl: string;
  respond?: boolean | undefined;
}

export function fromKoaRequest({ req, originalUrl }: KoaContext): HttpRequest {
  // koa-mount takes the mount path off the request's `url`, but the prefix is matched against the whole.
  return { ...fromNodeRequest(req), ...splitTarget(originalUrl) };
}
