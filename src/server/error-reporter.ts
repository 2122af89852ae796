import { AssetryError, messageOf } from '../support/errors.js';

const MOST_REMEMBERED = 1000;

/** Reports each fault once, however many requests hit it, and again if it returns after a repair. */
export class ErrorReporter {
  readonly #told = new Map<string, string>();

  constructor(readonly onError: (error: AssetryError) => unknown) {}

  report(key: string, cause: unknown): void {
    const error =
      cause instanceof AssetryError
        ? cause
        : new AssetryError('ERR_SERVE_FAILED', `A request failed: ${messageOf(cause)}`, { cause });
    if (this.#told.get(key) === error.code) return;
    if (this.#told.size >= MOST_REMEMBERED) this.#told.delete(this.#told.keys().next().value as string);
    this.#told.set(key, error.code);
    // A listener that throws or rejects must not let a request end the process.
    new Promise((resolve) => resolve(this.onError(error))).catch((thrown) =>
      process.emitWarning(`onError failed: ${messageOf(thrown)}`),
    );
  }

  forget(key: string): void {
    this.#told.delete(key);
  }
}
