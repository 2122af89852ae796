// Streamed bodies in Fastify, Hono and Koa, whose routes return a stream and do not pipe it themselves.
import { pipeline, Readable } from 'node:stream';
import { types } from 'node:util';
import { mayBeHtml, type ResponseHead, typeOf } from './head.js';
import type { PageResponse } from './page-response.js';

type BodyStream = Readable | ReadableStream<Uint8Array>;

export function isWholeBody(body: unknown): body is string | Uint8Array {
  return typeof body === 'string' || types.isUint8Array(body);
}

export function isStream(body: unknown): body is BodyStream {
  const { pipe, getReader } = Object(body);
  return typeof pipe === 'function' || typeof getReader === 'function';
}

// Some servers replace the global `Response` with a class of their own, so `instanceof` would miss the real one.
export function isResponse(body: unknown): body is Response {
  return typeof Object(body).arrayBuffer === 'function' && 'headers' in (body as object);
}

/**
 * Returns a stream with the tags put in, or null if the source is sent unchanged. For HTML it waits for the first bytes,
 * since the headers depend on what the template adds while it renders them.
 * @param onClose Registers a listener for when the visitor disconnects.
 */
export async function fillStream(
  page: PageResponse,
  source: BodyStream,
  head: ResponseHead,
  onClose: (listener: () => void) => void,
): Promise<Readable | null> {
  if (!page.mayNeedTags(head)) {
    page.leaveUnchanged(head);
    return null;
  }
  let input: Readable | undefined;
  const open = (): Readable => (input ??= 'pipe' in source ? source : Readable.fromWeb(source));
  try {
    let isOpen = true;
    const filler = page.startStream(head, () => isOpen);
    if (!filler) return null;
    // Once the headers are sent, a framework can only close the connection, and may not log why.
    const stages = page.stagesFor(filler, head, (error) => isOpen || page.report(error));
    // The callback can ignore an error, since the framework gets it from the last stream.
    const output = pipeline([open(), ...stages], () => {}) as unknown as Readable;
    onClose(() => output.destroy());
    if (mayBeHtml(typeOf(head))) await firstBytes(output);
    isOpen = false;
    return output;
  } catch (error) {
    open().destroy();
    page.abandon(head);
    throw error;
  }
}

function firstBytes(stream: Readable): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.once('readable', resolve).once('close', resolve).once('error', reject);
  });
}

/** Node 20's `Readable.toWeb` reads thousands of chunks ahead, and throws if a chunk follows a cancel. */
export function toWebStream(stream: Readable): ReadableStream<Uint8Array> {
  const chunks = stream[Symbol.asyncIterator]();
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: () => void stream.destroy(),
    },
    { highWaterMark: 0 },
  );
}

/** A `Response` does not say whether its body is whole. This returns the bytes if they are all there at once, else a stream. */
export async function wholeOrStream(
  body: ReadableStream<Uint8Array>,
): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const reader = body.getReader();
  const reads = [reader.read(), reader.read()] as const;
  const both = await Promise.race([
    Promise.all(reads),
    new Promise<void>((resolve) => setImmediate(resolve)),
  ]);
  if (both?.[1].done)
    return types.isUint8Array(both[0].value) ? both[0].value : Buffer.from(both[0].value ?? '');
  const ahead = [...reads];
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await (ahead.shift() ?? reader.read());
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}
