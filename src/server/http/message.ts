import { MAX_PATH_LENGTH } from './request-target.js';

/** The request headers that can change a reply. */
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

/** A request in the same form, whether it came through Node, Koa or `fetch`. */
export interface HttpRequest {
  readonly method: string;
  /** As the client sent it, not yet decoded. */
  readonly path: string;
  /** Without the `?`. */
  readonly query: string;
  readonly headers: RequestHeaders;
}

export type HeaderFields = Readonly<Record<string, string>>;

export interface HttpReply {
  readonly status: number;
  readonly headers: HeaderFields;
  /** A generator reads each piece when it is asked for, and keeps no file open in between. */
  readonly body: Uint8Array | AsyncGenerator<Uint8Array> | null;
}

// These texts are fixed, so that they cannot leak a path or echo a request. The cause of a 500 goes to `onError`.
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
