import type { Entry } from '../../catalog/entry.js';
import type { PackageFolders } from '../../catalog/package-folders.js';
import type { Checksum } from '../../descriptor/checksum.js';
import { isLoopbackUrl } from '../../descriptor/url.js';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { relativeUrl } from '../select/conventions.js';
import { type CdnRequest, tryDownload } from './download.js';
import { type Load, linksOf } from './loads.js';
import { installedFiles } from './local-files.js';

/** A descriptor's file at its place on the CDN. */
interface CdnFile {
  readonly entry: Entry;
  readonly url: string;
  readonly checksum: Checksum;
}

interface Visit extends CdnRequest {
  /** The files that a browser loads next, given the URL that this one came from after redirects. */
  readonly next: (finalUrl: string) => Visit[];
}

const MOST_SHOWN = 20;

/** The file itself, and for a module all that its import map names. */
function firstVisits({ entry, url, checksum }: CdnFile, folders: PackageFolders): Visit[] {
  const { main, mapped, read } = installedFiles(entry, folders);
  const checksums = new Map<string, Checksum>();
  for (const [filepath, declared] of entry.companions) {
    const path = folders.innerPath(filepath);
    if (path) checksums.set(path, declared);
  }
  checksums.set(main.path, checksum);
  const visit = (load: Load, address: string): Visit => ({
    ...load,
    url: address,
    checksum: checksums.get(load.path),
    // A module's imports inherit its credentials mode. The files that a stylesheet names do not.
    withCredentials:
      entry.descriptor.crossorigin === 'use-credentials' && (load === main || entry.kind === 'js'),
    next: (finalUrl) =>
      linksOf(load, read)
        // A link to a file that the package lacks is just as broken without a CDN.
        .filter(({ path }) => checksums.has(path) || folders.find(path))
        .map((link) => visit(link, new URL(link.url.replace(/#.*/s, ''), finalUrl).href)),
  });
  const chunks = [...(main.use === 'module' ? checksums.keys() : [])]
    .filter((path) => path !== main.path && /\.m?js$/i.test(path))
    .map((path): Load => ({ path, use: 'module' }));
  const beside = ({ path }: Load): string => new URL(`./${relativeUrl(main.path, path)}`, url).href;
  const others = main.path ? [...mapped, ...chunks] : [];
  return [visit(main, url), ...others.map((load) => visit(load, beside(load)))];
}

/**
 * Downloads the files as a browser would, with everything that they load, and returns warnings.
 * @throws {AssetryError} `ERR_CDN_MISMATCH`, with the URLs that fail.
 */
export async function verifyOnCdn(
  files: readonly CdnFile[],
  folders: PackageFolders,
  onProgress: (text: string) => void,
): Promise<string[]> {
  const faults = new Set<string>();
  const warnings = new Set<string>();
  const seen = new Set<string>();
  const check = async (visit: Visit): Promise<Visit[]> => {
    const { url, use, checksum, withCredentials } = visit;
    const key = [url, use, checksum?.text, withCredentials].join(' ');
    // A host that is down would otherwise cost a timeout for each of hundreds of files.
    if (seen.has(key) || faults.size >= MOST_SHOWN) return [];
    seen.add(key);
    onProgress(`Checking ${url}`);
    const outcome = await tryDownload(visit);
    if ('fault' in outcome) {
      faults.add(`  ${url} ${outcome.fault}.`);
      return [];
    }
    if (url.startsWith('http:') && !isLoopbackUrl(url))
      warnings.add(`An https page cannot load files from ${new URL(url).origin}. Use https://.`);
    const next = visit.next(outcome.finalUrl);
    const expected = outcome.finalUrl === url ? next : visit.next(url);
    if (use === 'module' && next.some((link, index) => link.url !== expected[index]?.url))
      warnings.add(
        `${new URL(url).origin} redirects modules, so browsers load their imports from URLs for which the import map has no integrity. Put the final URL in the template.`,
      );
    return next;
  };
  let level = files.flatMap((file) => firstVisits(file, folders));
  while (level.length > 0) level = (await mapInTurn(level, check)).flat();

  if (faults.size === 0) return [...warnings];
  const lines = [
    'The CDN does not serve the declared files, so nothing was written. Correct the template, or choose another CDN.',
    ...[...faults].sort(),
  ];
  throw new AssetryError('ERR_CDN_MISMATCH', lines.join('\n'));
}
