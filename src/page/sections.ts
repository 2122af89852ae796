import type { Kind } from '../descriptor/descriptor.js';

export const HEAD = 'head';
export const FOOTER = 'footer';

export const DEFAULT_SECTION: Readonly<Record<Kind, string>> = { css: HEAD, js: FOOTER };

/**
 * The section for a file that sections `a` and `b` both need. If they differ, it is the head, which precedes both.
 */
export function commonSection(a: string | undefined, b: string): string {
  return a === undefined || a === b ? b : HEAD;
}
