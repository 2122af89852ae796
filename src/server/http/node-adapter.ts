import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { HttpReply, HttpRequest, RequestHeaders } from './message.js';
import { splitTarget } from './request-target.js';

export function fromNodeRequest(request: IncomingMessage & { readonly originalUrl?: string }): HttpRequest {
  // Express takes the mount path off `url`, but the prefix is matched against the whole path.
  const { path, query } = splitTarget(request.originalUrl ?? request.url ?? '');
  return { method: request.method ?? 'GET', path, query, headers: request.headers as RequestHeaders };
}

/** @param onError Gets an error that is thrown after the file was read, when no caller is left to catch it. */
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
  // The client may have left, or a timeout may have answered, while the file was read.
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
  // A pipelined response has no socket until its turn comes, and should not read the file before then.
  if (response.socket) start();
  else response.once('socket', start);
}
