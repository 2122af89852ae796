import { type HttpReply, type HttpRequest, REQUEST_HEADERS } from './message.js';
import { splitTarget } from './request-target.js';

export function fromFetchRequest(request: Request): HttpRequest {
  const headers: Record<string, string | undefined> = {};
  for (const name of REQUEST_HEADERS) headers[name] = request.headers.get(name) ?? undefined;
  const { path, query } = splitTarget(request.url);
  return { method: request.method, path, query, headers };
}

export function toResponse({ status, headers, body }: HttpReply): Response {
  const content = body === null || body instanceof Uint8Array ? body : streamOf(body);
  // A copy, since some servers hand the object on to middleware that changes it.
  return new Response(content, { status, headers: { ...headers } });
}

function streamOf(pieces: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        const piece = await pieces.next();
        if (piece.done) controller.close();
        else controller.enqueue(piece.value);
      },
      async cancel() {
        await pieces.return(undefined);
      },
    },
    { highWaterMark: 0 },
  );
}
