import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';

/**
 * The code blocks of a page, or of its section with that `##` heading.
 * After the language, `file=NAME` says where the reader saves a block, `run` that they run it,
 * `shows=NAME` that it is a part of a file that a command wrote, and `output` that the last example printed it.
 */
export function blocksOf(page, heading) {
  const whole = readFileSync(join(ROOT, page), 'utf8');
  const text = heading ? whole.split(/^## /m).find((section) => section.startsWith(`${heading}\n`)) : whole;
  return Array.from(text.matchAll(/^```(\w+)([^\n]*)\n(.*?)^```$/gms), ([, language, marks, code]) => ({
    language,
    file: /\bfile=(\S+)/.exec(marks)?.[1],
    shows: /\bshows=(\S+)/.exec(marks)?.[1],
    runs: / run\b/.test(marks),
    isOutput: / output\b/.test(marks),
    code,
  }));
}
