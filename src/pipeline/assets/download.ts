import type { Checksum } from '../../descriptor/checksum.js';
import { isLoopbackUrl } from '../../descriptor/url.js';
import type { AssetryErrorCode } from '../../support/error-codes.js';
import { AssetryError, codeOf, messageOf } from '../../support/errors.js';

const MAX_MIB = 64;
const MAX_REDIRECTS = 5;

export interface Download {
  readonly bytes: Buffer;
  /** From the `Content-Type` header. */
  readonly charset: string | null;
  /** In seconds since 1970. */
  readonly lastModified: number | null;
}

/**
 * Fetches a remote source, with limits on its size, redirects and time. The timeout covers the whole download.
 * @throws {AssetryError} `ERR_DOWNLOAD_FAILED`, `ERR_CHECKSUM_MISMATCH` or `ERR_UNSAFE_URL`
 */
export async function download(
  address: string,
  checksum: Checksum | null,
  timeoutMs: number,
): Promise<Download> {
  const refuse = (
    cause: string,
    code: AssetryErrorCode = 'ERR_DOWNLOAD_FAILED',
    error?: unknown,
  ): AssetryError => new AssetryError(code, `${address}: ${cause}`, { cause: error });
  const keepLocal = 'Download the file into the project, and use its path instead.';
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), timeoutMs);

  const follow = async (url: URL, redirects: number): Promise<Response> => {
    const trusted =
      url.protocol === 'https:' || (url.protocol === 'http:' && (checksum || isLoopbackUrl(url.href)));
    if (!trusted)
      throw refuse(
        `${url.href} is not secure, so the file could be changed in transit. Use https, or set "integrity".`,
        'ERR_UNSAFE_URL',
      );
    const response = await fetch(url, { redirect: 'manual', signal: control.signal });
    const location = response.headers.get('location');
    if (location === null || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    await response.body?.cancel();
    if (redirects === MAX_REDIRECTS)
      throw refuse(
        `redirects more than the limit of ${MAX_REDIRECTS} times. Use the URL that it redirects to.`,
      );
    return follow(new URL(location, url), redirects + 1);
  };

  try {
    const response = await follow(new URL(address), 0);
    if (response.status !== 200) throw refuse(`the server answers ${response.status}. Check the address.`);
    const chunks: Uint8Array[] = [];
    const requireWithinLimit = (size: number): void => {
      if (size > MAX_MIB * 2 ** 20) throw refuse(`is larger than the limit of ${MAX_MIB} MiB. ${keepLocal}`);
    };
    requireWithinLimit(Number(response.headers.get('content-length')));
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      requireWithinLimit(size);
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    if (checksum && !checksum.matches(bytes)) {
      throw refuse(
        `the downloaded file does not match the integrity ${checksum.integrity}. Find out why it changed before you update the integrity.`,
        'ERR_CHECKSUM_MISMATCH',
      );
    }
    const modified = Date.parse(response.headers.get('last-modified') ?? '');
    const charset = /;\s*charset="?([^";\s]+)/i.exec(response.headers.get('content-type') ?? '')?.[1] ?? null;
    return { bytes, charset, lastModified: Number.isNaN(modified) ? null : Math.floor(modified / 1000) };
  } catch (error) {
    if (error instanceof AssetryError) throw error;
    if (control.signal.aborted)
      throw refuse(`takes longer than the limit of ${timeoutMs / 1000} s. ${keepLocal}`);
    // `fetch` reports every failure of the network as a TypeError.
    if ((error as Error).name !== 'TypeError') throw error;
    const cause = (error as Error).cause ?? error;
    throw refuse(
      `cannot be fetched (${messageOf(cause) || codeOf(cause)}). Check the address and the network.`,
      undefined,
      error,
    );
  } finally {
    clearTimeout(timer);
    control.abort();
  }
}
