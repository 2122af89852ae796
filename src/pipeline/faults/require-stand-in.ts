import type { AnyNode } from 'acorn';
import { tokensOf } from '../../syntax/js/acorn.js';
import type { Place } from '../../syntax/js/mentions.js';
import { declarationOf } from '../../syntax/js/names.js';
import { CopiedText, codec, MappedText } from '../text/mapped-text.js';
import type { TracedText } from '../text/traced-text.js';

const NAME = '__require';
const ERROR_TEXT = 'Dynamic require of';

/** The function that esbuild calls in place of a `require` that it cannot follow. */
interface StandIn {
  readonly name: string;
  readonly declaredWith: readonly string[];
  is(callee: AnyNode, place: Place): boolean;
}

/**
 * Finds that function in a script, or returns null. It may be imported from a shared chunk, and may have a
 * minified name.
 */
export function requireStandInOf(script: TracedText, isModule: boolean): StandIn | null {
  const { text } = script;
  if (!text.includes(ERROR_TEXT) && !(isModule && text.includes('import'))) return null;
  const name = text.includes(`${NAME}(`) ? NAME : minifiedName(script);
  if (name === null) return null;
  const is = (callee: AnyNode, place: Place): boolean => {
    const declaration = callee.type === 'Identifier' && callee.name === name && declarationOf(name, place);
    if (!declaration) return false;
    return (
      declaration.type === 'ImportSpecifier' ||
      text.slice(declaration.start, declaration.end).includes(ERROR_TEXT)
    );
  };
  return { name, declaredWith: [ERROR_TEXT, 'import'], is };
}

/** Finds the minified name of `__require` in the minifier's source map, which lists the original names. */
function minifiedName(script: TracedText | undefined): string | null {
  if (!(script instanceof MappedText)) return null;
  const { inputs, names, mappings } = script.stepMap();
  if (script instanceof CopiedText) return [...new Set(inputs)].map(minifiedName).find(Boolean) ?? null;
  const index = names.indexOf(NAME);
  if (index < 0) return null;
  for (const [line, segments] of (typeof mappings === 'string'
    ? codec().decode(mappings)
    : mappings
  ).entries()) {
    const segment = segments.find((found) => found[4] === index);
    if (!segment) continue;
    const code = script.text.slice(script.offsetAt(line, segment[0]));
    const [token] = tokensOf(code);
    return token ? code.slice(token.start, token.end) : null;
  }
  return null;
}
