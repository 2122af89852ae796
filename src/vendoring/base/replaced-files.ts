import type { Entry } from '../../catalog/entry.js';
import { pathWithin } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import { fileKey } from './bases.js';
import { type ChangeSet, hasChecksum } from './change-set.js';
import type { Dist } from './descriptor-files.js';
import type { ProductId } from './product-id.js';

/**
 * Removes the files that rewritten descriptors no longer list, such as maps after `--no-maps` or modules after
 * `--bundle`. No later command could find them. A file that the user edited stays.
 */
export function removeReplacedFiles(changes: ChangeSet, id: ProductId, dists: readonly Dist[]): void {
  const { bases } = changes;
  const home = bases.homeOf(id);
  const written = new Set(dists.map((dist) => `${fileKey(dist)}/${dist.version}`));
  const isReplaced = (entry: Entry): boolean =>
    entry.source.home === home &&
    written.has(`${fileKey(entry)}/${entry.descriptor.version}`) &&
    (!entry.source.override || bases.cdnTemplateOf(entry) !== null);
  const entries = bases.entries(id);
  const staying: { filepath?: unknown; files?: unknown }[] = [
    ...entries.filter((entry) => !isReplaced(entry)).map(({ descriptor }) => descriptor),
    ...dists.flatMap(({ fields }) => (fields ? [fields] : [])),
  ];
  const done = new Set(
    staying.flatMap(({ filepath, files }) => [filepath, ...Object.keys(isRecord(files) ? files : {})]),
  );
  for (const entry of entries.filter(isReplaced)) {
    for (const [filepath, checksum] of [
      [entry.descriptor.filepath, entry.checksum] as const,
      ...entry.companions,
    ]) {
      if (!filepath || !checksum || done.has(filepath)) continue;
      done.add(filepath);
      const file = bases.productOf(id).folders.locate(filepath, home);
      if (file && pathWithin(home, file) && hasChecksum(file, checksum)) changes.removeFile(file, checksum);
    }
  }
}
