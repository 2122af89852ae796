import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Checksum } from '../../descriptor/checksum.js';
import { decodeText } from '../../support/decode-text.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { Changes } from './changes.js';

const NAME = '.gitattributes';
const CONTENT = Buffer.from(
  '# These files have checksums, so git must not change their line ends.\n* -text\n',
);

/** Gives a product's folder its `.gitattributes`. Returns a warning where one that is there does not do the job. */
export function addGitAttributes(home: string, changes: Changes): string[] {
  const path = join(home, NAME);
  if (entryType(path) !== 'file') changes.writeFile(path, CONTENT, Checksum.of(CONTENT));
  else if (!/\s(?:-text|binary)\b/.test(decodeText(readFileSync(path))))
    return [
      `${displayPath(path)} lets git change line ends, which breaks checksums. Add the line "* -text" to it.`,
    ];
  return [];
}

/** Removes the file that `addGitAttributes` wrote, unless it was edited. */
export function removeGitAttributes(home: string, changes: Changes): void {
  const path = join(home, NAME);
  if (entryType(path) === 'file' && CONTENT.equals(readFileSync(path)))
    changes.removeFile(path, Checksum.of(CONTENT));
}
