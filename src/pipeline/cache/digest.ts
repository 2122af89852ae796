import { hash } from 'node:crypto';

/** For telling contents apart inside the pipeline. What a browser checks is a `Checksum`. */
export function digestOf(data: string | Uint8Array): string {
  return hash('sha256', data, 'base64');
}
