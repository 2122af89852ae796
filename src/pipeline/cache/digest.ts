import { hash } from 'node:crypto';

/** A hash for comparing contents inside the pipeline. The hash that a browser checks is a `Checksum`. */
export function digestOf(data: string | Uint8Array): string {
  return hash('sha256', data, 'base64');
}

/** A shortened hash for a file name. */
export function hexDigestOf(text: string, length: number): string {
  return hash('sha256', text).slice(0, length);
}
