import { wayFromMainFile } from '../../catalog/claims.js';
import type { Entry } from '../../catalog/entry.js';
import type { PackageFolders } from '../../catalog/package-folders.js';
import { Checksum } from '../../descriptor/checksum.js';
import { kindOfMime } from '../../descriptor/descriptor.js';
import { encodePath } from '../../descriptor/url.js';
import { AssetryError, messageOf, quote } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { MAX_BYTES } from '../package/limits.js';

interface CdnFile {
  readonly url: string;
  readonly checksum: Checksum;
}

const ORIGIN = 'https://site.invalid';
const MOST_REDIRECTS = 5;
const TIMEOUT_MS = 30_000;
const MOST_SHOWN = 20;

/** What a browser will check when a descriptor's file is at `url`: that file, and a module's chunks. */
export function downloadsOf(
  entry: Entry,
  folders: PackageFolders,
  url: string,
  checksum: Checksum,
): CdnFile[] {
  const chunks = [...(entry.descriptor.type === 'module' ? entry.companions : [])].flatMap(
    ([filepath, declared]) => {
      const way = /\.m?js$/i.test(filepath) && wayFromMainFile(entry, folders, filepath);
      return way ? { url: new URL(`./${encodePath(way)}`, url).href, checksum: declared } : [];
    },
  );
  return [{ url, checksum }, ...chunks];
}

/** Why a browser would refuse the file, or null. Like a browser, it wants the CORS header on redirects too. */
async function faultOf({ url, checksum }: CdnFile): Promise<string | null> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  let address = url;
  for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
    const response = await fetch(address, { headers: { origin: ORIGIN }, redirect: 'manual', signal });
    const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
    const isShared = ['*', ORIGIN].includes(response.headers.get('access-control-allow-origin') ?? '');
    if (!response.ok || !isShared || isRefusedType(response)) await response.body?.cancel();
    if (!response.ok && !location) return `answers with the status ${response.status}`;
    if (!isShared)
      return 'lacks the CORS header "Access-Control-Allow-Origin: *", without which browsers block a file that has an integrity';
    if (!location && isRefusedType(response))
      return `is served as ${response.headers.get('content-type')}, which browsers neither run nor apply`;
    if (!location)
      return (await bodyMatches(response, checksum)) ? null : 'has other bytes than the checksum declares';
    const next = URL.parse(location, address);
    if (!next || next.username || next.password)
      return `redirects to ${quote(location)}, which browsers do not follow`;
    address = next.href;
  }
  return `redirects more than ${MOST_REDIRECTS} times`;
}

/** `fetch` gives a failure of the network as a TypeError with a cause. */
function networkFault(error: Error): string {
  if (error.name !== 'TimeoutError' && !(error.name === 'TypeError' && error.cause)) throw error;
  return `cannot be downloaded (${messageOf(error.cause ?? error)})`;
}

function isRefusedType({ headers }: Response): boolean {
  return (
    headers.get('x-content-type-options') === 'nosniff' && !kindOfMime(headers.get('content-type') ?? '')
  );
}

async function bodyMatches({ body }: Response, checksum: Checksum): Promise<boolean> {
  const hasher = Checksum.hasher(checksum.algorithm);
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_BYTES) return false;
    hasher.update(chunk);
  }
  return checksum.agreesWith(hasher.finish()) === true;
}

/** @throws {AssetryError} `ERR_CDN_MISMATCH`, with every URL that fails. */
export async function verifyDownloads(
  downloads: readonly CdnFile[],
  onProgress: (text: string) => void,
): Promise<void> {
  const distinct = new Map(
    downloads.map((download) => [`${download.url} ${download.checksum.text}`, download]),
  );
  const faults: string[] = [];
  await mapInTurn([...distinct.values()], async (download) => {
    // A host that is down would otherwise cost a timeout for each of hundreds of files.
    if (faults.length >= MOST_SHOWN) return;
    onProgress(`Checking ${download.url}`);
    const fault = await faultOf(download).catch(networkFault);
    if (fault) faults.push(`  ${download.url} ${fault}.`);
  });
  if (faults.length === 0) return;
  const lines = [
    'The CDN does not serve the declared files, so nothing was written. Correct the template, or choose another CDN.',
    ...faults.sort(),
  ];
  throw new AssetryError('ERR_CDN_MISMATCH', lines.join('\n'));
}
