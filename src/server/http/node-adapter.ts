import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { HttpReply, HttpRequest, RequestHeaders } from './message.js';
import { splitTarget } from './request-target.js';

export function fromNodeRequest(request: IncomingMessage & { readonly originalUrl?: string }): HttpRequest {
  // Express takes the mount path off `url`, but the prefix is matched against the whole.
  const { path, query } = splitTarget(request.originalUrl ?? request.url ?? '');
  return { method: request.method ?? 'GET', path, query, headers: request.headers as RequestHeaders };
}

/** @param onError Takes what the response throws after a wait, when no caller is left to take it. */
export function send(
  reply: HttpReply | Promise<HttpReply>,
  response: ServerResponse,
  onError: (error: unknown) => void,
): void {
  if (reply instanceof Promise) {
    reply
      .then((ready) => send(ready, response, onError))
      .catch((error) => {
        onError(error);
        response.destroy();
      });
    return;
  }
  // The client may have left, or a timeout have answered, while the file was read.
  if (response.headersSent || response.destroyed) return;

  const { status, headers, body } = reply;
  const varied = headers.Vary && response.getHeader('vary');
  response.writeHead(status, varied ? { ...headers, Vary: `${varied}, ${headers.Vary}` } : headers);
  if (body === null) response.end();
  else if (body instanceof Uint8Array) response.end(body);
  else stream(body, response);
}

function stream(pieces: AsyncGenerator<Uint8Array>, response: ServerResponse): void {
  // A failure destroys the response, which is all that can be done once its length has been sent.
  const start = (): void => void pipeline(Readable.from(pieces, { objectMode: false }), response, () => {});
  // A response that waits behind others on its connection has no socket yet, and should read nothing ahead.
  if (response.socket) start();
  else response.once('socket', start);
}
