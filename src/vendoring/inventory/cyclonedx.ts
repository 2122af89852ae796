import type { Checksum } from '../../descriptor/checksum.js';
import { encodePath } from '../../descriptor/url.js';
import type { Bases } from '../base/bases.js';
import { formatId, formatRelease } from '../base/product-id.js';
import { spdxIds } from '../plan/licence.js';
import { type Notice, noticeOf } from './notices.js';
import { type InstalledRelease, releasesOf } from './releases.js';

const ALGORITHMS: Readonly<Record<string, string>> = {
  md5: 'MD5',
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};

function hashesOf(checksum: Checksum | null): object {
  const alg = checksum && ALGORITHMS[checksum.algorithm];
  return alg ? { hashes: [{ alg, content: checksum.hex }] } : {};
}

/** The CycloneDX schema accepts only strictly valid URLs, and a descriptor may hold anything. */
function strictUrl(url: string | null): string | null {
  if (url === null || !/^https?:\/\/[\w.:-]+(?:[/?#]|$)/.test(url) || !URL.canParse(url)) return null;
  const { href } = new URL(url);
  return /[[\]^|`{}\\]|#.*#|%(?![\da-f]{2})/i.test(href) ? null : href;
}

function licencesOf({ expression, license }: Notice): object[] {
  if (/ (?:AND|OR|WITH) |\+$/.test(expression) && spdxIds(expression)) return [{ expression }];
  return license.map(({ name, url }) => ({
    license: {
      [spdxIds(name)?.[0] === name ? 'id' : 'name']: name,
      ...(strictUrl(url) && { url: strictUrl(url) }),
    },
  }));
}

function componentOf(bases: Bases, release: InstalledRelease): object {
  const { version, npm, entries } = release;
  const notice = noticeOf(bases, release);
  const files = new Map<string, Checksum | null>();
  for (const { descriptor, checksum, url, companions } of entries) {
    files.set(descriptor.filepath ?? url, checksum);
    for (const [filepath, declared] of companions) files.set(filepath, declared);
  }
  const path = encodePath(npm ?? formatId(release)).replace(/[@+&=$,;]/g, encodeURIComponent);
  const website = strictUrl(notice.homepage);
  return {
    type: 'library',
    'bom-ref': formatRelease(release),
    name: npm ?? formatId(release),
    version,
    purl: `pkg:${npm ? 'npm' : 'generic'}/${path}@${encodeURIComponent(version)}`,
    ...hashesOf(entries[0]?.checksum ?? null),
    licenses: licencesOf(notice),
    ...(website && { externalReferences: [{ type: 'website', url: website }] }),
    components: [...files].map(([name, checksum]) => ({ type: 'file', name, ...hashesOf(checksum) })),
  };
}

function dependenciesOf(bases: Bases, release: InstalledRelease): object {
  const ref = formatRelease(release);
  const needed = release.entries
    .flatMap((entry) => bases.requiredBy(entry))
    .map(({ found }) => formatRelease(found));
  return { ref, dependsOn: [...new Set(needed)].filter((other) => other !== ref) };
}

/** A CycloneDX 1.6 document. It has no time or serial number, so that the same bases give the same bytes. */
export function billOfMaterials(bases: Bases): object {
  const releases = releasesOf(bases.allEntries());
  return {
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    version: 1,
    components: releases.map((release) => componentOf(bases, release)),
    dependencies: releases.map((release) => dependenciesOf(bases, release)),
  };
}
