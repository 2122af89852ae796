import type { Statement } from '../../syntax/css/stylesheet.js';
import type { Span } from '../../syntax/span.js';
import { type Part, splice } from '../text/splice.js';
import { stylesheetOf } from '../text/syntax.js';
import type { TracedText } from '../text/traced-text.js';

/** The rules that browsers accept only at the top of a stylesheet, in the order that they require. */
export interface Preamble {
  readonly imports: Part[];
  readonly namespaces: Part[];
}

/** What replaces an `@import`. `parts` go in its place, and the imports and namespaces go to the top. */
export interface Replacement extends Preamble {
  readonly parts: readonly Part[];
}

/** A statement on a line of its own, with the semicolon that the last of a file may lack. */
export function statementLine(css: TracedText, { start, end }: Statement): Part[] {
  return [{ of: css, start, end }, css.text[end - 1] === ';' ? '\n' : ';\n'];
}

/**
 * Returns a stylesheet without the rules that belong at the top, and adds those to `preamble`.
 * @param replace Returns the replacement of each `@import`. By default the rule moves to the top.
 */
export function withoutPreamble(
  css: TracedText,
  preamble: Preamble,
  replace = (statement: Statement): Replacement => ({
    imports: statementLine(css, statement),
    namespaces: [],
    parts: [],
  }),
): TracedText {
  const { statements, leftovers } = stylesheetOf(css);
  const edits: (Span & { parts: readonly Part[] })[] = leftovers.map((range) => ({ ...range, parts: [] }));
  // The order of layers is that of their first mention, so an `@layer` before an `@import` must move up with it.
  const layers: Statement[] = [];
  for (const statement of statements) {
    const { name, start, end } = statement;
    if (name === 'layer') layers.push(statement);
    if (name === 'namespace') preamble.namespaces.push(...statementLine(css, statement));
    if (name === 'import') {
      const { imports, namespaces, parts } = replace(statement);
      if (imports.length > 0)
        preamble.imports.push(...layers.splice(0).flatMap((layer) => statementLine(css, layer)), ...imports);
      preamble.namespaces.push(...namespaces);
      edits.push({ start, end, parts });
    } else if (name === 'charset' || name === 'namespace') edits.push({ start, end, parts: [] });
    else if (css.text[end - 1] !== ';') edits.push({ start: end, end, parts: [';'] });
  }
  if (edits.length === 0) return css;
  edits.sort((a, b) => a.start - b.start);
  const between = (index: number): Part => ({
    of: css,
    start: edits[index - 1]?.end ?? 0,
    end: edits[index]?.start ?? css.text.length,
  });
  return splice([...edits.flatMap(({ parts }, index) => [between(index), ...parts]), between(edits.length)]);
}

export function joinStylesheets(sheets: readonly TracedText[]): TracedText {
  const preamble: Preamble = { imports: [], namespaces: [] };
  const bodies = sheets.flatMap((css, index): Part[] => {
    const body = withoutPreamble(css, preamble);
    return index === sheets.length - 1 || body.text.endsWith('\n') ? [body] : [body, '\n'];
  });
  const joined = splice([...preamble.imports, ...preamble.namespaces, ...bodies]);
  // The output is always UTF-8. It declares that, in case neither the page nor the server does.
  return Buffer.byteLength(joined.text) === joined.text.length
    ? joined
    : splice(['@charset "UTF-8";\n', joined]);
}

/** An `@namespace` applies to the whole file, so stylesheets can be joined only if they declare the same ones. */
export function namespacesOf(css: TracedText): string {
  return stylesheetOf(css)
    .statements.filter(({ name }) => name === 'namespace')
    .map(({ tokens }) => tokens.map((token) => token[1]).join(' '))
    .join(';');
}
