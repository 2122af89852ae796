import { createHash } from 'node:crypto';

/** Whether an ETag is a hash of a body, as the usual middleware makes them. */
export function isDigestOf(etag: unknown, body: string | Uint8Array): boolean {
  if (typeof etag !== 'string') return false;
  return ['sha1', 'sha256'].some((algorithm) => {
    const digest = createHash(algorithm).update(body).digest();
    return etag.includes(digest.toString('hex')) || etag.includes(digest.toString('base64').slice(0, 24));
  });
}
