import type { Statement } from '../../syntax/css/stylesheet.js';
import type { Span } from '../../syntax/span.js';
import { type Part, splice } from '../text/splice.js';
import { stylesheetOf } from '../text/syntax.js';
import type { TracedText } from '../text/traced-text.js';

/** What a browser accepts only at the top of a stylesheet, in the order that it wants. */
export interface Preamble {
  readonly imports: Part[];
  readonly namespaces: Part[];
}

/** What stands for an `@import`: `parts` in its place, and the rest at the top. */
export interface Replacement extends Preamble {
  readonly parts: readonly Part[];
}

/** A statement on a line of its own, with the semicolon that the last of a file may lack. */
export function statementLine(css: TracedText, { start, end }: Statement): Part[] {
  return [{ of: css, start, end }, css.text[end - 1] === ';' ? '\n' : ';\n'];
}

/**
 * A stylesheet without what belongs at the top, which goes to `preamble`.
 * @param replace Gives what stands for each `@import`. By default it moves to the top.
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
  // Layers rank by their first mention, so those named before an import must stay before it.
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
  // The output is UTF-8 whatever the sources were, and must say so if the page or the server does not.
  return Buffer.byteLength(joined.text) === joined.text.length
    ? joined
    : splice(['@charset "UTF-8";\n', joined]);
}

/** A namespace holds for the whole file, so only stylesheets that declare the same may share one. */
export function namespacesOf(css: TracedText): string {
  return stylesheetOf(css)
    .statements.filter(({ name }) => name === 'namespace')
    .map(({ tokens }) => tokens.map((token) => token[1]).join(' '))
    .join(';');
}
