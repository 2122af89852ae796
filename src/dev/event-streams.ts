import type { DevState } from './protocol.js';

/** A stream ends by itself, and the client opens the next. So a server that is closing never waits long for one. */
const LIFE_MS = 20_000;
const CHECK_MS = 250;

/** The server-sent events that tell pages of each new state. */
export class EventStreams {
  readonly #stateOf: () => DevState;
  /** Each wakes a stream. */
  readonly #waiting = new Set<() => void>();
  #sent = 0;
  #isClosed = false;

  constructor(stateOf: () => DevState) {
    this.#stateOf = stateOf;
  }

  get isEmpty(): boolean {
    return this.#waiting.size === 0;
  }

  /** @param isWanted False once the client or the app's server has gone. */
  async *open(isWanted: () => boolean): AsyncGenerator<Uint8Array> {
    const end = performance.now() + LIFE_MS;
    for (let seen = -1; !this.#isClosed && isWanted() && performance.now() < end; ) {
      if (seen === this.#sent) await this.#wait();
      else {
        seen = this.#sent;
        yield Buffer.from(`data: ${JSON.stringify(this.#stateOf())}\n\n`);
      }
    }
  }

  send(): void {
    this.#sent++;
    for (const wake of this.#waiting) wake();
  }

  close(): void {
    this.#isClosed = true;
    this.send();
  }

  #wait(): Promise<unknown> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve(null);
      };
      const timer = setTimeout(wake, CHECK_MS).unref();
      this.#waiting.add(wake);
    });
  }
}
