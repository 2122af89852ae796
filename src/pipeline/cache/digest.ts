import { createHash } from 'node:crypto';

/** For telling contents apart inside the pipeline. What a browser checks is a `Checksum`. */
export function digestOf(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('base64');
}
