import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import {
  type Built,
  type BuiltEntry,
  buildEntries,
  entryId,
  type Job,
  MADE_FOLDER,
  stemFor,
} from './build.js';
import { exportAll, exportAs } from './glue.js';

/** A main entry that is larger stays a file of its own, so a page that uses only subpaths need not load it. */
const MOST_JOINED_BYTES = 256 * 1024;

/**
 * For `--bundle`: puts the code of all entries into the first, and makes the others re-export from it. esbuild alone
 * would make a chunk for each set of entries that share code.
 */
export async function joinEntries(job: Job, apart: Built): Promise<Built | string> {
  const all = [...apart.entries.keys()];
  const entryOf = (file: string): BuiltEntry => apart.entries.get(file) as BuiltEntry;
  const main = job.entries.get(job.workspace.pkg.name);
  const isHeavy = (file: string): boolean =>
    file === main && (apart.files.get(entryOf(file).path)?.text.length ?? 0) > MOST_JOINED_BYTES;
  const [carrier, ...guests] = all.filter((file) => !isHeavy(file));
  // Two entries make three files at most, which is not worth joining.
  if (all.length <= 2 || carrier === undefined) return apart;

  const namesOf = (file: string): (readonly [string, string])[] =>
    entryOf(file).names.map((name) => [
      name,
      file === carrier ? name : `${guests.indexOf(file) + 1}:${name}`,
    ]);
  const code = [carrier, ...guests].map((file) => exportAs(entryId(file), namesOf(file))).join('');
  const joined = await buildEntries(
    job,
    all.filter((file) => !guests.includes(file)),
    new Map([[carrier, code + exportAll(entryOf(carrier).stars)]]),
  );
  if (typeof joined === 'string') return joined;

  const files = new Map(joined.files);
  const entries = new Map(joined.entries);
  const from = `./${posix.basename((entries.get(carrier) as BuiltEntry).path)}`;
  for (const file of guests) {
    const names = namesOf(file).map(([name, carried]) => [carried, name] as const);
    const text = `${exportAs(from, names)}${exportAll(entryOf(file).stars)}\n`;
    const hash = createHash('sha256').update(text).digest('hex').slice(0, 8);
    const path = `${MADE_FOLDER}/${stemFor(job, file)}-${hash}.min.js`;
    files.set(path, { text, inputs: [file] });
    entries.set(file, { ...entryOf(file), path });
  }
  return { ...joined, files, entries };
}
