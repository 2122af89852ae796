import type { Kind } from '../descriptor/descriptor.js';

export interface MappedFile {
  readonly url: string;
  readonly integrity: string | null;
}

/** What another tool's manifest puts in the place of a source. */
export interface Mapping extends MappedFile {
  /** Whether the site's `revision` is added. */
  readonly takesRevision: boolean;
  /** Whether a namespace's `fingerprint` leaves it alone: its name has a hash, or other files import it by name. */
  readonly keepsName: boolean;
  readonly vite?: ViteOutput;
}

/** What Vite made of a source. */
export interface ViteOutput {
  /** Null for an image, a font or another asset. */
  readonly kind: Kind | null;
  /** The attributes that a script needs in order to run. */
  readonly attributes: Readonly<Record<string, string | boolean>>;
  /** The other files that it loads. */
  graph(): {
    readonly css: (MappedFile & Pick<Mapping, 'keepsName'>)[];
    readonly preloads: MappedFile[];
    readonly chunks: MappedFile[];
    /** The URLs of the modules and stylesheets that Vite writes links for when a lazy chunk loads. */
    readonly lazyPreloads: string[];
    readonly lazyCss: string[];
    readonly workers: string[];
  };
}

export type ManifestJson = Readonly<Record<string, unknown>>;

/** Reads the fields of one manifest. */
export interface ManifestReader {
  /** The sources of one field, and what they map to. Throws where the field has another shape. */
  read(key: string): [sources: string[], Mapping];
  /** The URLs of the built files whose names are known to change with their content. */
  hashedUrls?(): string[];
}

/** Gives the URL of a path in a manifest. Throws for what is not a path. */
export type UrlOf = (path: unknown) => string;
