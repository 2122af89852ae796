import { join } from 'node:path';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { isTemporary } from '../../support/leftovers.js';
import { displayPath, listFolder } from '../../support/paths.js';
import { ancestorsOf, type PublishedFile } from './published-file.js';
import { hasSignature, type PublishRecord, typeAt } from './record.js';

/** How a folder differs from what it should hold. */
interface FolderDiff {
  readonly unchanged: PublishedFile[];
  readonly changed: PublishedFile[];
  /** Links and files where a folder is needed, and folders where a file or link is, as after a change of `--link`. */
  readonly inTheWay: Set<string>;
}

/** The outermost parent of a name that is a file or a link. Nothing may be written or removed through a link. */
export function obstacleTo(folder: string, name: string): string | undefined {
  return ancestorsOf(name).find((ancestor) => (typeAt(join(folder, ancestor)) ?? 'folder') !== 'folder');
}

/** @param foreign Collects an error for each file that would be replaced although `publish` did not write it. */
export async function diffFolder(
  record: PublishRecord,
  outputs: Iterable<PublishedFile>,
  foreign: AssetryError[],
): Promise<FolderDiff> {
  const { folder } = record;
  const all = [...outputs];
  const inTheWay = new Set<string>();
  const replaced: string[] = [];
  const there = await mapInTurn(all, async ({ name, signature }) => {
    const obstacle = obstacleTo(folder, name) ?? (typeAt(join(folder, name)) === 'folder' ? name : undefined);
    if (obstacle !== undefined) inTheWay.add(obstacle);
    else if (await hasSignature(join(folder, name), signature)) return true;
    else replaced.push(name);
    return false;
  });

  for (const name of [...inTheWay, ...replaced].sort().flatMap((place) => leavesOf(folder, place))) {
    if (await record.owns(name)) continue;
    const cause = record.has(name) ? 'has been changed since it was published' : 'was not written by publish';
    const message = `${displayPath(join(folder, name))}: ${cause}, and would be replaced. Move the file, or pass --force to overwrite it.`;
    foreign.push(new AssetryError('ERR_WOULD_OVERWRITE', message));
  }
  return {
    unchanged: all.filter((_, index) => there[index]),
    changed: all.filter((_, index) => !there[index]),
    inTheWay,
  };
}

/** The files and links at a name or below it. */
function leavesOf(folder: string, name: string): string[] {
  const type = typeAt(join(folder, name));
  if (type !== 'folder') return type === null ? [] : [name];
  return listFolder(join(folder, name))
    .filter((inner) => !isTemporary(inner))
    .flatMap((inner) => leavesOf(folder, `${name}/${inner}`));
}
