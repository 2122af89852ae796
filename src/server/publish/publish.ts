import { rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Project } from '../../config/project.js';
import { AssetryError } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { displayPath, entryType, listFolder, realPath } from '../../support/paths.js';
import { writeFailed } from '../../support/write-atomic.js';
import { CODINGS } from '../content/codings.js';
import { diffFolder, obstacleTo } from './diff.js';
import { planOutputs } from './plan.js';
import { ancestorsOf, type PublishedFile } from './published-file.js';
import { PublishRecord, typeAt } from './record.js';
import { writeOutputs } from './write.js';

const MOST_PROBLEMS = 50;

export interface PublishOptions {
  readonly link?: boolean;
  readonly prune?: boolean;
  readonly force?: boolean;
}

/** Names from the folder, with forward slashes. */
export interface PublishResult {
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
): Promise<PublishResult> {
  const folder = resolveLinks(target);
  if (entryType(folder) === 'file') {
    throw new AssetryError(
      'ERR_WRITE_FAILED',
      `${displayPath(target)}: is a file. Name a folder to publish to.`,
    );
  }
  const record = new PublishRecord(folder, force);
  const problems: AssetryError[] = [];
  const outputs = await planOutputs(project, record, link, problems);
  refuseIfAny(problems);
  const found = await diffFolder(record, outputs.values(), force ? [] : problems);
  refuseIfAny(problems);

  for (const inner of new Set(['', ...record.names().flatMap(ancestorsOf)])) {
    if (obstacleTo(folder, `${inner}/`) === undefined || inner === '') removeLeftovers(join(folder, inner));
  }
  // Noted before it is written, so that the next run knows it for its own after a kill.
  for (const { name, signature } of found.changed) record.expect(name, signature);
  record.save();
  const warnings =
    outputs.size === 0 ? ['Nothing is public. Check --base, or add a package with "assetry add".'] : [];
  await writeOutputs(folder, found);
  for (const { name, signature } of outputs.values()) if (record.has(name)) record.settle(name, signature);

  const removed = await tidy(record, outputs, prune, warnings);
  record.save();
  const namesOf = (list: readonly PublishedFile[]): string[] => list.map(({ name }) => name).sort();
  return { written: namesOf(found.changed), unchanged: namesOf(found.unchanged), removed, warnings };
}

/** Forgets earlier outputs that are gone, and removes those that may not stay. Gives the names of these. */
async function tidy(
  record: PublishRecord,
  outputs: ReadonlyMap<string, PublishedFile>,
  prune: boolean,
  warnings: string[],
): Promise<string[]> {
  const { folder } = record;
  // A web server would send such a file in place of the new one beside it.
  const isOutdated = (name: string): boolean =>
    Object.values(CODINGS).some(
      ({ extension }) => name.endsWith(extension) && outputs.has(name.slice(0, -extension.length)),
    );
  const removed: string[] = [];
  for (const name of record.names().filter((earlier) => !outputs.has(earlier))) {
    const path = join(folder, name);
    const exists = obstacleTo(folder, name) === undefined && (typeAt(path) ?? 'folder') !== 'folder';
    if (exists && !prune && !isOutdated(name)) continue;
    if (exists && (await record.owns(name))) {
      remove(folder, name);
      removed.push(name);
    } else if (exists) {
      warnings.push(`${displayPath(path)}: has been changed since it was published, so it stays.`);
    }
    record.forget(name);
  }
  return removed;
}

function remove(folder: string, name: string): void {
  try {
    rmSync(join(folder, name), { force: true });
    for (const ancestor of ancestorsOf(name).reverse()) {
      if (listFolder(join(folder, ancestor)).length === 0) rmdirSync(join(folder, ancestor));
    }
  } catch (error) {
    throw writeFailed(join(folder, name), error);
  }
}

/** A path with the links resolved in as much of it as exists. */
function resolveLinks(path: string): string {
  return (
    realPath(path) ?? (dirname(path) === path ? path : join(resolveLinks(dirname(path)), basename(path)))
  );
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
