import fresh from 'fresh';
import type { RequestHeaders } from './message.js';

export interface Validators {
  readonly etag: string;
  /** In milliseconds, a whole second. NaN where the file has no date. */
  readonly modified: number;
  /**
   * Which `If-Modified-Since` dates prove that a client has these bytes. If a URL's bytes can change, a later date
   * proves nothing, since it may come from a newer deployment. If other bytes may have the same date, no date does.
   */
  readonly provenBy: 'same or later' | 'same' | 'none';
}

// The three forms of RFC 9110, 5.6.7. Date.parse alone would find a date in almost any text.
const HTTP_DATE =
  /^[a-z]{3,9}, \d\d[ -][a-z]{3}[ -](?:\d\d){1,2} \d\d:\d\d:\d\d GMT$|^[a-z]{3} [a-z]{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/i;

/** NaN for what is not an HTTP date. Every comparison with that is false, so the header is ignored. */
function parseDate(text: string | undefined): number {
  if (text === undefined || !HTTP_DATE.test(text)) return Number.NaN;
  return Date.parse(text.endsWith('GMT') ? text : `${text} GMT`);
}

function isProof(date: number, { modified, provenBy }: Validators): boolean {
  return provenBy === 'same or later' ? date >= modified : provenBy === 'same' && date === modified;
}

/** The status that a GET or HEAD gets in place of the file, by RFC 9110, 13.2.2; null if it gets the file. */
export function failedCondition(headers: RequestHeaders, validators: Validators): 304 | 412 | null {
  const { etag, modified } = validators;
  const match = headers['if-match'];
  if (match !== undefined) {
    if (match !== '*' && !match.split(',').some((tag) => tag.trim() === etag)) return 412;
  } else if (modified > parseDate(headers['if-unmodified-since'])) {
    return 412;
  }
  const noneMatch = headers['if-none-match'];
  if (noneMatch === undefined)
    return isProof(parseDate(headers['if-modified-since']), validators) ? 304 : null;
  return noneMatch === etag || fresh({ 'if-none-match': noneMatch }, { etag }) ? 304 : null;
}

/** Whether the client holds part of this very file, by RFC 9110, 13.1.5. A weak ETag never matches. */
export function rangeApplies(headers: RequestHeaders, { etag, modified, provenBy }: Validators): boolean {
  const condition = headers['if-range'];
  return (
    condition === undefined ||
    condition === etag ||
    (provenBy !== 'none' && parseDate(condition) === modified)
  );
}
