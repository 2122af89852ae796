import { randomUUID } from 'node:crypto';
import { AssetryError } from '../support/errors.js';

// A marker has only letters and digits, which no engine escapes, and is found in either case. A stream holds back
// what may be the start of one, so it starts with a letter that seldom ends a chunk.
const WORD = 'qassetry';
const MARKER = /qassetry([\da-f]{8})(?:([\da-f]{32})x(\d+)x)?/gi;
const UNFINISHED = /^[\da-f]{0,40}(?:x\d*)?$/;
const LONGEST = 64;

const randomHex = (): string => randomUUID().replaceAll('-', '');

/** A marker's place in a text, and the number that it was made with. */
export interface FoundMarker {
  readonly start: number;
  readonly end: number;
  readonly index: number;
}

/** A secret that a binding's markers share, by which it knows those of its other responses. */
export function newFamily(): string {
  return randomHex().slice(0, 8);
}

/** The markers of one view. */
export class Markers {
  readonly #family: string;
  // Text from users passes through the same templates, and must not be able to summon tags.
  #token: string | undefined;

  constructor(family: string) {
    this.#family = family;
  }

  make(index: number): string {
    this.#token ??= randomHex();
    return `${WORD}${this.#family}${this.#token}x${index}x`;
  }

  /** @throws {AssetryError} `ERR_UNFILLED_MARKER` */
  find(text: string): FoundMarker[] {
    const found: FoundMarker[] = [];
    MARKER.lastIndex = 0;
    for (let match = MARKER.exec(text); match; match = MARKER.exec(text)) {
      const [, family, token, index] = match;
      if (family?.toLowerCase() !== this.#family) continue;
      if (token === undefined) throw unfilled('it is cut short. Print page.render() without a filter.');
      if (token.toLowerCase() !== this.#token)
        throw unfilled('another request made it. Do not cache what prints page.render().');
      found.push({ start: match.index, end: MARKER.lastIndex, index: Number(index) });
    }
    return found;
  }
}

/** Whether a text holds what looks like a marker, of whichever view. */
export function holdsMarker(text: string): boolean {
  return text.search(MARKER) >= 0;
}

/** Where a chunk ends in what the next may make a marker of. Otherwise its length. */
export function unfinishedMarkerAt(text: string): number {
  const tail = text.slice(-LONGEST).toLowerCase();
  const end = tail.slice(Math.max(tail.lastIndexOf('q'), 0));
  const mayGoOn = WORD.startsWith(end) || (end.startsWith(WORD) && UNFINISHED.test(end.slice(WORD.length)));
  return mayGoOn ? text.length - end.length : text.length;
}

export function unfilled(cause: string, options?: { cause: unknown }): AssetryError {
  return new AssetryError(
    'ERR_UNFILLED_MARKER',
    `A marker of page.render() cannot be filled: ${cause}`,
    options,
  );
}
