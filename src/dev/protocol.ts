// What the server tells the client in a page. Each message is the whole state, so that none can be missed.

/** A stylesheet that takes the place of the one at a path. */
export interface Swap {
  readonly path: string;
  readonly href: string;
  readonly integrity: string;
}

export interface Change {
  /** The version that it leads to. */
  readonly version: number;
  /** Null where the page must be loaded again. */
  readonly swaps: readonly Swap[] | null;
}

/** Something that is shown over the page. */
export interface Notice {
  readonly title: string;
  readonly text: string;
}

/** A request for a file that failed. */
export interface FailedRequest extends Notice {
  readonly path: string;
  /** How long ago, in milliseconds, since the browser's clock may differ. */
  readonly age: number;
}

export interface DevState {
  /** Differs each time that the app starts. */
  readonly start: string;
  readonly version: number;
  /** The last ones, oldest first. */
  readonly changes: readonly Change[];
  /** Why the config or the sources cannot be used. */
  readonly errors: readonly Notice[];
  readonly warnings: readonly string[];
  readonly failedRequests: readonly FailedRequest[];
}
