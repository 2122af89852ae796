import { join } from 'node:path';
import { withFingerprint } from '../../config/fingerprint.js';
import { contentVersion } from '../../config/project.js';
import { Checksum } from '../../descriptor/checksum.js';
import { kindOfMime } from '../../descriptor/descriptor.js';
import { quote, unless } from '../../support/errors.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { HashedFile } from '../content/hashed-file.js';
import { below, type PublicFile } from '../urls/public-file.js';
import type { PublicUrls } from '../urls/public-urls.js';
import { ancestorsOf, type PublishedFile } from './published-file.js';
import type { PublishRecord } from './record.js';

/** A public file by its plain name in the folder, whether it is copied there or lies behind a link. */
export interface PlannedFile {
  readonly name: string;
  readonly file: PublicFile;
  readonly content: HashedFile;
}

/** Warns of each script or stylesheet that is replaced, since the running version's tags have its old integrity. */
export function replacementWarnings(
  planned: readonly PlannedFile[],
  changed: readonly PublishedFile[],
  record: PublishRecord,
  urls: PublicUrls,
): string[] {
  const changing = new Set(changed.map(({ name }) => name));
  return planned.flatMap(({ name, file, content }) => {
    const path = join(record.folder, name);
    const isReplaced = [...ancestorsOf(name), name].some((step) => changing.has(step));
    if (!isReplaced || kindOfMime(file.mime) === null || entryType(path) !== 'file') return [];
    const earlier = unless(['EACCES'], () => Checksum.ofFile(path));
    if (!earlier || earlier.agreesWith(content.digest)) return [];
    // The running version's tags use the old hashed name, and that file stays.
    if (record.has(withFingerprint(name, contentVersion(earlier)))) return [];
    const fix = fixFor(`/${name}`, file, urls);
    if (fix === null) return [];
    return `${displayPath(path)}: was replaced with other bytes, so browsers block it on pages that still have its old integrity. ${fix}`;
  });
}

/** Null for a file whose tags have no integrity. */
function fixFor(path: string, file: PublicFile, urls: PublicUrls): string | null {
  if (file.isServiceWorker) return null;
  if (urls.declared.find(path)) {
    return (
      file.checksum &&
      `Give each release a "srcurl" of its own, with the version in its path, in ${file.origin}.`
    );
  }
  const inSite = urls.site?.find(path)?.path === file.path;
  const namespace = urls.site?.namespaces.find(({ url }) => inSite && below(url, path) !== null);
  if (inSite && file.checksum) return 'Let "assetry build" name it, which puts the hash into the name.';
  if (namespace?.fingerprint)
    return 'Those pages were rendered before "fingerprint" was set, so this happens only once.';
  if (namespace) return `Set "fingerprint": true on the namespace ${quote(namespace.name)}.`;
  return 'Give it a descriptor whose "srcurl" has the version in its path, or name it through a namespace with "fingerprint": true.';
}
