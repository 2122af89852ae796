import { join } from 'node:path';
import { resolveLinks } from '../../catalog/pinned-paths.js';
import type { Project } from '../../config/project.js';
import { isWithdrawnMap } from '../../config/source-maps.js';
import { AssetryError } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { type Lock, withLock } from '../../support/lock.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { FileChange } from '../../support/staged-write.js';
import { CODINGS } from '../content/codings.js';
import { diffFolder, obstacleTo } from './diff.js';
import { inLoadOrder } from './load-order.js';
import { planOutputs } from './plan.js';
import { ancestorsOf, create, type PublishedFile } from './published-file.js';
import { PublishRecord, typeAt } from './record.js';
import { replacementWarnings } from './replaced.js';

const MOST_PROBLEMS = 50;

export interface PublishOptions {
  readonly link?: boolean;
  readonly prune?: boolean;
  readonly force?: boolean;
}

/** Names from the folder, with forward slashes. */
interface PublishResult {
  readonly written: readonly string[];
  readonly unchanged: readonly string[];
  readonly removed: readonly string[];
  readonly warnings: readonly string[];
}

/** Writes every public URL as a file under `target`, once all checksums have been checked. */
export async function publish(
  project: Project,
  target: string,
  { link = false, prune = false, force = false }: PublishOptions,
  onProgress: (text: string) => void,
): Promise<PublishResult> {
  const folder = resolveLinks(target);
  if (entryType(folder) === 'file') {
    throw new AssetryError(
      'ERR_WRITE_FAILED',
      `${displayPath(target)}: is a file. Name a folder to publish to.`,
    );
  }
  const pathOf = (name: string): string => join(folder, name);
  const write = (output: PublishedFile): FileChange => ({
    path: pathOf(output.name),
    content: (path) => create(output, path),
  });
  const remove = (name: string): FileChange => ({ path: pathOf(name), content: null });

  const job = async (lock: Lock): Promise<PublishResult> => {
    const record = new PublishRecord(folder, force);
    const problems: AssetryError[] = [];
    const { outputs, planned, urls } = await planOutputs(project, record, link, problems);
    refuseIfAny(problems);
    const { changed, unchanged, inTheWay } = await diffFolder(
      record,
      outputs.values(),
      force ? [] : problems,
    );
    refuseIfAny(problems);
    const warnings =
      outputs.size === 0
        ? ['Nothing is public. Check --base, or add a package with "assetry add".']
        : replacementWarnings(planned, changed, record, urls);
    const reachable = record.names().filter((name) => !obstacleTo(folder, name));
    removeLeftovers(folder, reachable.map(pathOf));

    // Recorded before they are written, so that the next run recognises them even if this one is killed.
    for (const { name, signature } of changed) record.expect(name, signature);
    const recordBefore = record.changes();
    for (const { name, signature } of outputs.values()) if (record.has(name)) record.settle(name, signature);
    const { sourceMaps } = project.config.build;
    const mustGo = (name: string): boolean =>
      prune || outputs.has(plainNameOf(name)) || isWithdrawnMap(plainNameOf(name), sourceMaps);
    const removed = await obsoleteFiles(record, outputs, inTheWay, mustGo, warnings);
    const compressed = changed.filter(({ type }) => type === 'compressed');

    // Old compressed forms go first and new ones come last, so that a compressed form never differs from the plain file.
    onProgress(`Writing ${changed.length} files`);
    await lock.write([
      ...recordBefore,
      ...[...inTheWay, ...removed, ...namesOf(compressed)].map(remove),
      ...inLoadOrder(
        changed.filter(({ type }) => type !== 'compressed'),
        project,
      ).map(write),
      ...compressed.map(write),
      ...record.changes(),
    ]);
    return { written: namesOf(changed), unchanged: namesOf(unchanged), removed, warnings };
  };
  return withLock(folder, job, onProgress);
}

function namesOf(outputs: readonly PublishedFile[]): string[] {
  return outputs.map(({ name }) => name).sort();
}

/** The earlier outputs that have to be removed. The record forgets them, and those that are gone anyway. */
async function obsoleteFiles(
  record: PublishRecord,
  outputs: ReadonlyMap<string, PublishedFile>,
  inTheWay: ReadonlySet<string>,
  mustGo: (name: string) => boolean,
  warnings: string[],
): Promise<string[]> {
  const { folder } = record;
  const obsolete: string[] = [];
  for (const name of record.names().filter((earlier) => !outputs.has(earlier))) {
    const path = join(folder, name);
    const isReplaced = [...ancestorsOf(name), name].some((step) => inTheWay.has(step));
    const exists = !isReplaced && !obstacleTo(folder, name) && (typeAt(path) ?? 'folder') !== 'folder';
    if (exists && !mustGo(name)) continue;
    if (exists && (await record.owns(name))) obsolete.push(name);
    else if (exists)
      warnings.push(`${displayPath(path)}: has been changed since it was published, so it stays.`);
    record.forget(name);
  }
  return obsolete;
}

/** The name under which a web server would send the file: that of the original, for a compressed form. */
function plainNameOf(name: string): string {
  const coding = Object.values(CODINGS).find(({ extension }) => name.endsWith(extension));
  return coding ? name.slice(0, -coding.extension.length) : name;
}

function refuseIfAny(problems: readonly AssetryError[]): void {
  const [first] = problems;
  if (!first) return;
  const lines = [...new Set(problems.map(({ message }) => message))];
  const more = lines.length > MOST_PROBLEMS ? [`And ${lines.length - MOST_PROBLEMS} more.`] : [];
  throw new AssetryError(
    first.code,
    [...lines.slice(0, MOST_PROBLEMS), ...more, 'Nothing was published.'].join('\n'),
  );
}
