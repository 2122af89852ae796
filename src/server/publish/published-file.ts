import { isSegment } from '../../support/paths.js';
import type { Coding } from '../content/codings.js';
import type { HashedFile } from '../content/hashed-file.js';

/** One thing that `publish` puts into its folder. */
export type PublishedFile = {
  /** From the folder, with forward slashes. */
  readonly name: string;
  /** Says what it holds: see `hasMark`. */
  readonly signature: string;
} & (
  | { readonly type: 'copy'; readonly content: HashedFile }
  | { readonly type: 'compressed'; readonly content: HashedFile; readonly coding: Coding }
  | { readonly type: 'link'; readonly target: string }
);

/** The folders that lead to a name, outermost first. */
export function ancestorsOf(name: string): string[] {
  const steps = name.split('/');
  return steps.slice(1).map((_, index) => steps.slice(0, index + 1).join('/'));
}

/** Whether a name stays inside the folder and off assetry's own files. A decoded URL may hold anything. */
export function isFileName(name: string): boolean {
  return name.split('/').every((step) => isSegment(step.replace(/^\.(?!assetry)/i, '')));
}
