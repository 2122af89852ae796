import type { Entry } from '../catalog/entry.js';
import type { Kind } from '../descriptor/descriptor.js';
import type { Member } from './group.js';
import type { PageFile } from './page-file.js';

/**
 * A file in a page's dependency graph, or a gate: the start or end of a bundle. With gates, a bundle
 * that requires another takes one edge, however many files the two have.
 */
export interface Vertex {
  readonly kind: Kind;
  /** Stays the same when a later request changes a library's release. Empty for a gate. */
  readonly key: string;
  readonly label: string;
  /** Null for a gate. */
  file: PageFile | null;
  readonly entry: Entry | null;
  /** What must come first. All are of the same kind. */
  readonly needs: Vertex[];
  /** The items of lists that stand for it. None where only a descriptor or a manifest brings it. */
  readonly members: Member[];
  order: number;
  /** Its place by adding. */
  readonly serial: number;
  /** Where it belongs if nothing needs it elsewhere. */
  home: string;
  /** The section that it was added for, where it was added itself and not as a dependency. */
  wantedIn: string | null;
}

export const HEAD = 'head';
export const FOOTER = 'footer';

/** The section that serves both of two: the head, unless they are the same. */
export function commonSection(a: string | null | undefined, b: string): string {
  return a === null || a === undefined || a === b ? b : HEAD;
}
