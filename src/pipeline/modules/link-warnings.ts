import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { scanLinks } from '../../syntax/js/links.js';
import type { BuildContext } from '../build-context.js';
import { isInPackage } from '../file-names.js';
import type { Bundler } from '../join/bundler.js';
import { locationAt } from '../text/location.js';
import type { TracedText } from '../text/traced-text.js';

const IGNORED = /assetry-ignore|@vite-ignore|webpackIgnore/;

/** Whether a specifier means the same wherever the script that holds it is served. */
export function isUrl(specifier: string): boolean {
  return /^(?:\/|(?:https?|data|blob):)/i.test(specifier);
}

/**
 * The imports and URLs in bundled code.
 * @throws {AssetryError} `ERR_CANNOT_JOIN` if the lexer cannot read the code, which would leave its imports broken.
 */
export function requireLinks(code: TracedText, name: string): ScriptLink[] {
  const links = scanLinks(code.text);
  if (links) return links;
  throw new AssetryError(
    'ERR_CANNOT_JOIN',
    `${name}: the bundled code is not plain JavaScript, so its imports cannot be read. Check the options of its filters, such as "jsx": "preserve".`,
  );
}

/** A comment on the line, or on the one before, tells that the author knows better. */
export function warnAt(code: TracedText, offset: number, problem: string, context: BuildContext): void {
  const origin = code.trace(offset);
  if (origin) {
    const { line } = origin.source.positionAt(origin.offset);
    const [start, end] = [origin.source.offsetAt(line, 0), origin.source.offsetAt(line + 1, 0)];
    const above = origin.source.text.slice(origin.source.offsetAt(Math.max(0, line - 1), 0), start);
    const near = origin.source.text.slice(
      Math.max(start, origin.offset - 200),
      Math.min(end, origin.offset + 200),
    );
    if (IGNORED.test(near) || (/^\s*\/[/*]/.test(above) && IGNORED.test(above))) return;
  }
  context.warn(`${locationAt(code, offset)}: ${problem}`);
}

/** For an `import()` or `new URL()` whose address is worked out as the script runs. */
export function warnOfComputed(
  code: TracedText,
  { how, start, end }: ScriptLink,
  context: BuildContext,
): void {
  const expression = code.text.slice(start, end);
  const opening = '"\'`'.includes(expression.charAt(0)) ? expression.slice(1) : '';
  if (isUrl(opening)) return;
  // A package mostly computes an address from what its user gave it.
  if (!opening.startsWith('.') && isInPackage(code.trace(start)?.source.name ?? '')) return;
  const call = how === 'url' ? 'new URL()' : 'import()';
  const problem = `the build cannot follow this ${call}, since its address is computed, so a relative one would fail. Write each address out, or add the comment /* assetry-ignore */ if it is a whole URL.`;
  warnAt(code, start, problem, context);
}

/** With `splitting`, esbuild writes a call of a function that does not exist for a module's `import()` of itself. */
export function warnOfSelfImports(
  bundler: Bundler,
  { inputs }: Esbuild.Metafile,
  context: BuildContext,
): void {
  for (const [input, { imports }] of Object.entries(inputs)) {
    const { original } = imports.find(({ path, kind }) => kind === 'dynamic-import' && path === input) ?? {};
    if (original === undefined) continue;
    const source = context.readSource(bundler.pathOf(input));
    const problem =
      'a bundled module cannot import() itself, so this call would fail. Use its exports directly.';
    warnAt(source, Math.max(0, source.text.indexOf(original) - 1), problem, context);
  }
}
