import { createWriteStream, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { AssetryError } from '../../support/errors.js';
import { groupBy } from '../../support/maps.js';
import { temporaryName, writeFailed } from '../../support/write-atomic.js';
import { CODINGS } from '../content/codings.js';
import { piecesOf } from '../content/hashed-file.js';
import { queue } from '../content/queue.js';
import type { FolderDiff } from './diff.js';
import { ancestorsOf, type PublishedFile } from './published-file.js';
import { typeAt } from './record.js';

/** Above this, and for source maps, which visitors do not load, Brotli's best is not worth its seconds. */
const BEST_UP_TO = 512 * 1024;

/** A file, link or whole folder that is ready under a temporary name. */
interface Staged {
  readonly path: string;
  readonly temporary: string;
  readonly compressed: boolean;
}

/**
 * Makes everything under temporary names, and only then renames it into place. So a full disk changes
 * nothing, and the time in which old and new files are mixed is as short as it can be.
 * @throws {AssetryError} `ERR_WRITE_FAILED` or `ERR_FILE_CHANGED`
 */
export async function writeOutputs(folder: string, { changed, inTheWay }: FolderDiff): Promise<void> {
  const writing = queue(4);
  const staged: Staged[] = [];
  const jobs: Promise<void>[] = [];
  let failure: unknown;
  const topOf = ({ name }: PublishedFile): string =>
    ancestorsOf(name).find((step) => inTheWay.has(step)) ?? name;
  for (const [top, outputs] of groupBy(changed, topOf)) {
    const path = join(folder, top);
    const temporary = temporaryName(path);
    staged.push({ path, temporary, compressed: !inTheWay.has(top) && outputs[0]?.type === 'compressed' });
    for (const output of outputs) {
      const job = async (): Promise<void> => {
        try {
          if (!failure) await create(output, join(temporary, output.name.slice(top.length)));
        } catch (error) {
          failure ??= error instanceof AssetryError ? error : writeFailed(join(folder, output.name), error);
        }
      };
      jobs.push(writing(job));
    }
  }
  try {
    await Promise.all(jobs);
    if (failure) throw failure;
    putInPlace(staged);
  } catch (error) {
    for (const { temporary } of staged) if (typeAt(temporary)) rmSync(temporary, { recursive: true });
    throw error;
  }
}

async function create(output: PublishedFile, path: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  if (output.type === 'link') return symlinkSync(output.target, path, 'dir');
  const { content } = output;
  const best = content.size <= BEST_UP_TO && !content.path.endsWith('.map');
  const file = createWriteStream(path, { flags: 'wx' });
  // A failed pipeline returns before its file is closed, and perhaps before it has been made.
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  const written =
    output.type === 'copy'
      ? pipeline(piecesOf(content), file)
      : pipeline(piecesOf(content), CODINGS[output.coding].compressor(content.size, best), file);
  await written.finally(() => closed);
}

// Old compressed forms go first and new ones come last, so that none ever lies beside other bytes.
function putInPlace(staged: readonly Staged[]): void {
  const compressed = staged.filter((item) => item.compressed);
  const each = (items: readonly Staged[], action: (item: Staged) => void): void => {
    for (const item of items) {
      try {
        action(item);
      } catch (error) {
        throw writeFailed(item.path, error);
      }
    }
  };
  each(compressed, ({ path }) => rmSync(path, { recursive: true, force: true }));
  each([...staged.filter((item) => !item.compressed), ...compressed], swap);
}

function swap({ path, temporary }: Staged): void {
  const types = [typeAt(path), typeAt(temporary)];
  // No system renames a folder over a link or a link over a folder, so the old one steps aside first.
  const aside = types[0] !== null && types.includes('folder') ? temporaryName(path) : null;
  if (aside) renameSync(path, aside);
  renameSync(temporary, path);
  if (aside) rmSync(aside, { recursive: true });
}
