import { holdsMarker } from '../markers.js';

/** A response's status and headers, whatever the framework. Names are in lower case. */
export interface ResponseHead {
  status(): number;
  get(name: string): unknown;
  set(name: string, value: string | readonly string[]): unknown;
  /** All the headers, as names and values. */
  entries(): Iterable<[string, unknown]>;
  remove(name: string): unknown;
}

const BODY_HEADERS = ['content-type', 'content-length', 'content-encoding', 'etag', 'last-modified'];

/** Removes the headers that describe the body or hold a marker, so that an error page can be sent instead. */
export function removeBodyHeaders(head: ResponseHead): void {
  for (const [name, value] of [...head.entries()])
    if (BODY_HEADERS.includes(name) || holdsMarker(String(value))) head.remove(name);
}

/** A header's values: none, one, or one for each line. */
export function valuesOf(head: ResponseHead, name: string): string[] {
  const value = head.get(name);
  return Array.isArray(value) ? value.map(String) : value ? [String(value)] : [];
}

export function typeOf(head: ResponseHead): string {
  return String(head.get('content-type') ?? '');
}

export function isHtml(type: string): boolean {
  return /^\s*(?:text\/html|application\/xhtml\+xml)/i.test(type);
}

/** Browsers show a document that has no type as HTML. */
export function mayBeHtml(type: string): boolean {
  return type === '' || isHtml(type);
}

export function hasNoBody(head: ResponseHead): boolean {
  const status = head.status();
  return status < 200 || status === 204 || status === 205 || status === 304;
}

/** Whether the body is a file that supports range requests. Adding a tag to it would shift the offsets. */
export function isFile(head: ResponseHead): boolean {
  return head.status() === 206 || head.get('accept-ranges') === 'bytes';
}
