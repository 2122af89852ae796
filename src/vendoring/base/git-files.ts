import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Checksum } from '../../descriptor/checksum.js';
import { decode } from '../../support/decode-text.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { ChangeSet } from './change-set.js';

const ATTRIBUTES = '.gitattributes';
/** A line that turns conversion off for all files, such as `* -text`. `*.png binary` is not one. */
const KEEPS_LINE_ENDS = /^[ \t]*[^#\s]*\*[ \t](?:.*[ \t])?(?:-text|binary)\b/m;
const FILES = Object.entries({
  [ATTRIBUTES]: '# These files have checksums, so git must not change their line ends.\n* -text\n',
  '.gitignore':
    '# A rule such as "dist" further up must not keep these files out of git.\n!/assets/**\n!/etc/*.json.dist\n',
}).map(([name, text]) => ({ name, content: Buffer.from(text) }));

/**
 * Adds the files that stop git from changing or ignoring a product's files. Returns a warning if an existing
 * `.gitattributes` lets git change line ends.
 */
export function addGitFiles(home: string, changes: ChangeSet): string[] {
  for (const { name, content } of FILES) {
    if (entryType(join(home, name)) !== 'file')
      changes.writeFile(join(home, name), content, Checksum.of(content));
  }
  const path = join(home, ATTRIBUTES);
  if (entryType(path) !== 'file' || KEEPS_LINE_ENDS.test(decode(readFileSync(path)).text)) return [];
  return [
    `${displayPath(path)} lets git change line ends, which breaks checksums. Add the line "* -text" to it.`,
  ];
}

/** Removes the files that `addGitFiles` wrote, unless they were edited. */
export function removeGitFiles(home: string, changes: ChangeSet): void {
  for (const { name, content } of FILES) {
    const path = join(home, name);
    const bytes = entryType(path) === 'file' ? readFileSync(path) : null;
    if (bytes && String(bytes).replaceAll('\r\n', '\n') === String(content))
      changes.removeFile(path, Checksum.of(bytes));
  }
}
