import type { Kind } from '../descriptor/descriptor.js';

export const HEAD = 'head';
export const FOOTER = 'footer';

export const DEFAULT_SECTION: Readonly<Record<Kind, string>> = { css: HEAD, js: FOOTER };

/** The section for a file that two sections need: the head, unless they are the same one. */
export function commonSection(a: string | undefined, b: string): string {
  return a === undefined || a === b ? b : HEAD;
}
