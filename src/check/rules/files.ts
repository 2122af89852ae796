import { readFileSync, statSync } from 'node:fs';
import type { Checksum } from '../../descriptor/checksum.js';
import { quote } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { entryType } from '../../support/paths.js';
import { error, type JsonPath, type Problem } from '../../support/problem.js';
import type { Rule } from '../rule.js';

const LARGEST_TEXT = 64 * 1024 * 1024;

/** Checks that the files which a descriptor names exist and match their checksums. */
export const files: Rule = ({ hashes }) => {
  const lineEnds = new Map<string, boolean>();

  const check = (
    filepath: string,
    file: string,
    checksum: Checksum | null,
    at: JsonPath,
    checksumAt = at,
  ): Problem[] => {
    const actual = checksum && hashes.of(file, checksum.algorithm);
    if ((!actual || typeof actual === 'string') && entryType(file) !== 'file') {
      return [
        error(
          'file-missing',
          at,
          `the file ${quote(filepath)} does not exist. Restore it, or correct the path.`,
        ),
      ];
    }
    if (typeof actual === 'string') {
      return [
        error(
          'unreadable',
          at,
          `the file ${quote(filepath)} cannot be read (${actual}). Correct its permissions.`,
        ),
      ];
    }
    if (!checksum || !actual || checksum.agreesWith(actual)) return [];
    const advice = remember(lineEnds, `${checksum.text} ${file}`, () => onlyLineEndsDiffer(file, checksum))
      ? 'Only its line ends differ, as after a git checkout on Windows. Add "* -text" to a .gitattributes in the product\'s folder, and check the file out again.'
      : `Restore the file, or if you changed it on purpose, set the checksum to "${actual.algorithm}:${actual.hex}".`;
    return [
      error(
        'checksum-mismatch',
        checksumAt,
        `the file ${quote(filepath)} does not match its checksum. ${advice}`,
      ),
    ];
  };

  return function* ({ fields, file, checksum, companions, source }, product) {
    if (file && fields.filepath) yield* check(fields.filepath, file, checksum, ['filepath'], ['checksum']);

    if (!fields.files && !fields.imports) return;

    const others = [
      ...[...companions].map(([filepath, declared]) => ({ filepath, declared, at: ['files', filepath] })),
      ...Object.entries(fields.imports ?? {})
        .filter(([, filepath]) => filepath !== fields.filepath && !companions.has(filepath))
        .map(([specifier, filepath]) => ({ filepath, declared: null, at: ['imports', specifier] })),
    ];
    for (const { filepath, declared, at } of others) {
      // A path that plainly leads out of the product was reported when the descriptor was read.
      if (product.folders.innerPath(filepath) === null) continue;
      const place = product.locate(filepath, source);
      if (place) yield* check(filepath, place, declared, at);
      else
        yield error(
          'outside-product',
          at,
          `${quote(filepath)} is a link out of the product's folder. Put the file itself there.`,
        );
    }
  };
};

function onlyLineEndsDiffer(file: string, checksum: Checksum): boolean {
  if (statSync(file).size > LARGEST_TEXT) return false;
  const text = readFileSync(file, 'latin1');
  return ['\n', '\r\n'].some((end) => checksum.matches(Buffer.from(text.replace(/\r?\n/g, end), 'latin1')));
}
