import { createHash } from 'node:crypto';

/** Whether an ETag is the SHA-1 or SHA-256 of a body, as those of Express and of the usual ETag middleware are. */
export function isDigestOf(etag: unknown, body: string | Uint8Array): boolean {
  if (typeof etag !== 'string') return false;
  return ['sha1', 'sha256'].some((algorithm) => {
    const digest = createHash(algorithm).update(body).digest();
    return etag.includes(digest.toString('hex')) || etag.includes(digest.toString('base64').slice(0, 24));
  });
}
