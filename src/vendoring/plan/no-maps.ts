import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { markedEncoding } from '../../support/encodings.js';
import { sourceMapUrlOf } from '../../syntax/source-map-comment.js';
import { hasChecksum } from '../base/change-set.js';
import type { NpmPackage } from '../package/npm-package.js';
import { kindOfPath } from '../select/conventions.js';

// With a quote in it, or a `*/` after a `//`, the text is the end of a string or of a longer comment.
// Cutting it off would leave that unclosed.
const WHOLE_COMMENT = /^\/(?:\/[^"'`*]*|\*[^"'`]*)$/;

/**
 * Returns a file's companions without the source maps. Also strips `sourceMappingURL` comments, so that no browser asks
 * for a map.
 * @param folder Where the release's files are installed.
 */
export function withoutMaps(
  pkg: NpmPackage,
  path: string,
  companions: readonly string[],
  folder: string,
  warn: (text: string) => void,
): string[] {
  for (const file of [path, ...companions].filter(kindOfPath)) {
    const content = pkg.content(file);
    const bytes = withoutComment(Buffer.isBuffer(content) ? content : readFileSync(content.path));
    if (!bytes) continue;
    // An installed file must not change: browsers cache it for good, and would block their copy under a new checksum.
    if (!hasChecksum(join(folder, file), pkg.checksum(file))) pkg.rewrite(file, bytes);
    else
      warn(
        `${pkg.label}: its files keep their sourceMappingURL comments, since visitors may have cached them. Developer tools will report the missing maps until you add the next release.`,
      );
  }
  return companions.filter((file) => !/\.map$/i.test(file));
}

/** Null where the file does not end in such a comment. */
function withoutComment(bytes: Buffer): Buffer | null {
  const start = bytes.lastIndexOf(' sourceMappingURL=') - '//#'.length;
  if (start < 0 || markedEncoding(bytes)?.startsWith('utf-16')) return null;
  const comment = bytes.toString('latin1', start);
  return WHOLE_COMMENT.test(comment) && sourceMapUrlOf(comment) !== null ? bytes.subarray(0, start) : null;
}
