import { randomUUID } from 'node:crypto';
import { AssetryError } from '../support/errors.js';

// A marker is the placeholder that `page.render()` prints in a template: this word, the binding's id, the response's
// token and an index. It has only letters and digits, which no engine escapes, and is found in upper case too. A stream
// must hold back whatever may be the start of a marker, so the word starts with a letter that seldom ends a chunk.
const WORD = 'qassetry';
const MARKER = /qassetry([\da-f]{8})(?:([\da-f]{32})x(\d+)x)?/gi;
const UNFINISHED = /^[\da-f]{0,40}(?:x\d*)?$/;
const LONGEST = 64;

const randomHex = (): string => randomUUID().replaceAll('-', '');

/** Where a marker is in a text, and the index of the `render()` call that printed it. */
export interface FoundMarker {
  readonly start: number;
  readonly end: number;
  readonly index: number;
}

/** A random id for all markers of one binding. It lets the binding recognise a marker that was cached from another request. */
export function newBindingId(): string {
  return randomHex().slice(0, 8);
}

/** The markers of one view. */
export class Markers {
  readonly #bindingId: string;
  // Random, since text from users passes through the same templates and must not be able to forge a marker.
  #token: string | undefined;

  constructor(bindingId: string) {
    this.#bindingId = bindingId;
  }

  make(index: number): string {
    this.#token ??= randomHex();
    return `${WORD}${this.#bindingId}${this.#token}x${index}x`;
  }

  /** @throws {AssetryError} `ERR_UNFILLED_MARKER` */
  find(text: string): FoundMarker[] {
    const found: FoundMarker[] = [];
    MARKER.lastIndex = 0;
    for (let match = MARKER.exec(text); match; match = MARKER.exec(text)) {
      const [, bindingId, token, index] = match;
      if (bindingId?.toLowerCase() !== this.#bindingId) continue;
      if (token === undefined) throw unfilled('it is cut short. Print page.render() without a filter.');
      if (token.toLowerCase() !== this.#token)
        throw unfilled('another request made it. Do not cache what prints page.render().');
      found.push({ start: match.index, end: MARKER.lastIndex, index: Number(index) });
    }
    return found;
  }
}

/** Whether a text holds anything that looks like a marker, from any request. */
export function holdsMarker(text: string): boolean {
  return text.search(MARKER) >= 0;
}

/** The offset of a marker that may be cut off by the end of a chunk, or the chunk's length if there is none. */
export function unfinishedMarkerAt(text: string): number {
  const tail = text.slice(-LONGEST).toLowerCase();
  const end = tail.slice(Math.max(tail.lastIndexOf('q'), 0));
  const mayContinue =
    WORD.startsWith(end) || (end.startsWith(WORD) && UNFINISHED.test(end.slice(WORD.length)));
  return mayContinue ? text.length - end.length : text.length;
}

export function unfilled(cause: string, options?: { cause: unknown }): AssetryError {
  return new AssetryError(
    'ERR_UNFILLED_MARKER',
    `A marker of page.render() cannot be filled: ${cause}`,
    options,
  );
}
