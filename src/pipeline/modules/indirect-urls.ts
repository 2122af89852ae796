// The build follows only `new URL("./a.png", import.meta.url)`. Where `import.meta.url` gets there through a variable or
// a parameter, the file is not copied, and the URL would point into the output folder.
import { dirname, isAbsolute, resolve } from 'node:path';
import { quote } from '../../support/errors.js';
import { tokensOf } from '../../syntax/js/acorn.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { offsetsOf } from '../../syntax/js/mentions.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import { isInPackage } from '../file-names.js';
import type { TracedText } from '../text/traced-text.js';
import { warnAt } from './link-warnings.js';

const OPENING = 'new URL(';
const LONGEST_CALL = 500;
/** A base that starts with one of these is the page's URL, or is `import.meta.url` itself. */
const KNOWN_BASES = ['import', 'location', 'document', 'window', 'self', 'globalThis'];

/** @param code What esbuild printed, so the spelling of `new URL(` is known. */
export function warnOfIndirectUrls(
  code: TracedText,
  links: readonly ScriptLink[],
  context: BuildContext,
): void {
  const direct = links.filter(({ how }) => how === 'url').length;
  if (offsetsOf('import.meta', code.text).length === direct) return;
  const sourceAt = (offset: number): string => code.trace(offset)?.source.name ?? '';
  const loose = links.filter(({ how }) => how === 'meta');

  const reported = new Set<string>();
  for (const { start, url } of callsWithUnknownBase(code.text)) {
    const path = relativeTarget(url)?.path;
    if (path === undefined) continue;
    // The base may be any URL. A file at this path beside the source shows that the module's own URL is meant.
    const owners = [start, ...loose.map((link) => link.start)]
      .map(sourceAt)
      .filter((source) => isAbsolute(source) && context.has(resolve(dirname(source), path)));
    if (owners.length === 0) continue;
    for (const owner of owners) reported.add(owner);
    const problem = `${quote(url)} is not copied, because the build cannot follow a base URL through a variable. Write new URL(${quote(url)}, import.meta.url).`;
    warnAt(code, start, problem, context);
  }

  for (const link of loose.filter((other) => isAssigned(other, code.text))) {
    const source = sourceAt(link.start);
    if (reported.has(source) || isInPackage(source)) continue;
    const problem =
      'import.meta.url is the URL of the built file, and the build copies no file that is named through a variable. Write new URL("./file", import.meta.url) for each file, or add the comment /* assetry-ignore */ if none is meant.';
    warnAt(code, link.start, problem, context);
  }
}

/** The calls of the form `new URL("…", base)`, each with the offset and the value of its string. */
function callsWithUnknownBase(text: string): { start: number; url: string }[] {
  return offsetsOf(OPENING, text).flatMap((offset) => {
    const start = offset + OPENING.length;
    const rest = text.slice(start, start + LONGEST_CALL);
    const words: string[] = [];
    for (const token of tokensOf(rest)) {
      const word = rest.slice(token.start, token.end);
      if (token.type.label === 'string') words.push(word.slice(1, -1));
      else if (token.type.label !== '`') words.push(word);
      if (words.length === 3) break;
    }
    const [url = '', comma, base = ''] = words;
    const isQuoted = ['"', "'", '`'].includes(rest.charAt(0));
    return isQuoted && comma === ',' && !KNOWN_BASES.includes(base) ? { start, url } : [];
  });
}

/** Whether `import.meta.url` is the whole right side of an `=`, and not of a comparison. */
function isAssigned({ start, end }: ScriptLink, text: string): boolean {
  const before = text.slice(Math.max(0, start - 3), start).trimEnd();
  return before.endsWith('=') && !'=!<>'.includes(before.at(-2) ?? ' ') && text[end] !== '.';
}
