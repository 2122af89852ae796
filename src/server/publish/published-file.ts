import { symlinkSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { isSegment } from '../../support/paths.js';
import { type Coding, compress } from '../content/codings.js';
import { type HashedFile, piecesOf } from '../content/hashed-file.js';

/** Above this, and for source maps, which visitors do not load, Brotli's highest quality is not worth the time. */
const BEST_UP_TO = 512 * 1024;

/** One thing that `publish` puts into its folder. */
export type PublishedFile = {
  /** From the folder, with forward slashes. */
  readonly name: string;
  /** Says what it holds: see `hasSignature`. */
  readonly signature: string;
} & (
  | { readonly type: 'copy'; readonly content: HashedFile }
  | { readonly type: 'compressed'; readonly content: HashedFile; readonly coding: Coding }
  | { readonly type: 'link'; readonly target: string }
);

/** Makes the file or link at `path`. @throws {AssetryError} `ERR_FILE_CHANGED` where its source has changed. */
export async function create(output: PublishedFile, path: string): Promise<void> {
  if (output.type === 'link') return symlinkSync(output.target, path, 'dir');
  const { content } = output;
  if (output.type === 'copy') return writeFile(path, piecesOf(content));
  const best = content.size <= BEST_UP_TO && !content.path.endsWith('.map');
  return writeFile(path, compress(content, output.coding, best));
}

/** The folders that lead to a name, outermost first. */
export function ancestorsOf(name: string): string[] {
  const steps = name.split('/');
  return steps.slice(1).map((_, index) => steps.slice(0, index + 1).join('/'));
}

/** Whether a name stays inside the folder, and is not one of assetry's own files. A decoded URL may hold anything. */
export function isFileName(name: string): boolean {
  return name.split('/').every((step) => isSegment(step.replace(/^\.(?!assetry)/i, '')));
}
