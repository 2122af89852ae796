import { MAX_PATH_LENGTH } from './request-target.js';

/** The request headers that bear on a reply. */
export const REQUEST_HEADERS = [
  'accept-encoding',
  'if-match',
  'if-none-match',
  'if-modified-since',
  'if-unmodified-since',
  'if-range',
  'range',
] as const;

export type RequestHeaders = { readonly [Name in (typeof REQUEST_HEADERS)[number]]?: string | undefined };

/** A request, apart from the kind of server that it came through. */
export interface HttpRequest {
  readonly method: string;
  /** As it was sent. */
  readonly path: string;
  /** Without the `?`. */
  readonly query: string;
  readonly headers: RequestHeaders;
}

export type HeaderFields = Readonly<Record<string, string>>;

export interface HttpReply {
  readonly status: number;
  readonly headers: HeaderFields;
  /** Pieces are read as they are asked for, and hold no handle in between. */
  readonly body: Uint8Array | AsyncGenerator<Uint8Array> | null;
}

// Nothing from the request or the disk is in these: the cause of a 500 goes to `onError`.
const REFUSALS = {
  404: 'Not found.',
  405: 'Only GET and HEAD are allowed.',
  412: 'The precondition failed.',
  414: `The path is longer than the limit of ${MAX_PATH_LENGTH} characters.`,
  416: 'The range lies outside the file.',
  500: "This file cannot be served. The server's log says why.",
};

export function refusal(
  status: keyof typeof REFUSALS,
  { method }: HttpRequest,
  fields: HeaderFields,
): HttpReply {
  const body = Buffer.from(`${REFUSALS[status]}\n`);
  const headers = {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': String(body.length),
    'Cache-Control': 'no-store',
    ...fields,
  };
  return { status, headers, body: method === 'HEAD' ? null : body };
}
