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

/** Whether a specifier is a full URL or starts at the root, so that moving the script does not change it. */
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

/** Warns about a place in the code, unless an `assetry-ignore` comment is on its line or the line above. */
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

/** Warns about the import of a specifier in a file. The metafile has no positions, so this takes its first occurrence. */
export function warnAtImport(file: string, specifier: string, problem: string, context: BuildContext): void {
  const source = context.readSource(file);
  warnAt(source, Math.max(0, source.text.indexOf(specifier) - 1), problem, context);
}

/** Warns of an `import()` or `new URL()` whose URL is computed at run time. */
export function warnOfComputed(
  code: TracedText,
  { how, start, end }: ScriptLink,
  context: BuildContext,
): void {
  const expression = code.text.slice(start, end);
  const opening = '"\'`'.includes(expression.charAt(0)) ? expression.slice(1) : '';
  if (isUrl(opening)) return;
  // In a package, such a URL usually comes from the package's user, and is not relative to the script.
  if (!opening.startsWith('.') && isInPackage(code.trace(start)?.source.name ?? '')) return;
  const call = how === 'url' ? 'new URL()' : 'import()';
  const problem = `the build cannot follow this ${call}, because its URL is computed. A relative URL would fail in the browser. Write each URL as a plain string, or add the comment /* assetry-ignore */ if it is always absolute.`;
  warnAt(code, start, problem, context);
}

/**
 * Warns of a module that calls `import()` on itself. With `splitting`, esbuild turns that into a call of an
 * undefined function.
 */
export function warnOfSelfImports(
  bundler: Bundler,
  { inputs }: Esbuild.Metafile,
  context: BuildContext,
): void {
  for (const [input, { imports }] of Object.entries(inputs)) {
    const { original } = imports.find(({ path, kind }) => kind === 'dynamic-import' && path === input) ?? {};
    if (original === undefined) continue;
    const problem =
      'a bundled module cannot import() itself, so this call would fail. Use its exports directly.';
    warnAtImport(bundler.pathOf(input), original, problem, context);
  }
}
