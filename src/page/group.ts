import type { Entry } from '../catalog/entry.js';
import type { Attributes } from '../config/attributes.js';
import type { Kind } from '../descriptor/descriptor.js';
import type { Reference } from '../descriptor/reference.js';
import type { PageFile } from './page-file.js';

/** A request for a library. Which release answers depends on the page's other requests. */
export interface LibraryRequest {
  readonly kind: Kind;
  readonly reference: Reference;
  /** For messages. */
  readonly asker: string;
  /** What the request would get by itself. */
  readonly answer: Entry;
  /** True for an item of a descriptor's `requires` that names no variant, and so takes the page's. */
  readonly anyVariant: boolean;
}

/** One item of a list of scripts or stylesheets. */
export type Member = {
  /** The source as it was written. */
  readonly id: string;
  readonly section: string | null;
} & (
  | { readonly file: PageFile }
  | { readonly request: LibraryRequest; readonly attributes: Attributes; readonly revision: string | null }
);

/** What one call adds to a page's order: a bundle, or a single file in the shape of one. */
export interface Group extends Readonly<Record<Kind, readonly Member[]>> {
  /** The bundle's name, or the id that was given. */
  readonly id: string | null;
  /** A later group takes the place of one with the same slot: a tag of the same form with the same id. */
  readonly slot: string | null;
  readonly isNamedBundle: boolean;
  readonly label: string;
  /** Modules that only enter the import map. */
  readonly mapped: readonly LibraryRequest[];
  readonly requires: readonly Group[];
  readonly before: readonly string[];
  readonly order: number;
  /** Whether the site keeps it for all pages, so that an order worked out from it can be kept too. */
  readonly shared: boolean;
}

export const EMPTY_GROUP: Group = {
  id: null,
  slot: null,
  isNamedBundle: false,
  label: 'the page',
  js: [],
  css: [],
  mapped: [],
  requires: [],
  before: [],
  order: 0,
  shared: false,
};
