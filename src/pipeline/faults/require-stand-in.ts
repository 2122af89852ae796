import type { AnyNode } from 'acorn';
import { tokensOf } from '../../syntax/js/acorn.js';
import type { Place } from '../../syntax/js/mentions.js';
import { declarationOf } from '../../syntax/js/names.js';
import { CopiedText, codec, MappedText } from '../text/mapped-text.js';
import type { TracedText } from '../text/traced-text.js';

const NAME = '__require';
const COMPLAINT = 'Dynamic require of';

/** The function that esbuild calls in place of a `require` that it cannot follow. */
interface StandIn {
  readonly name: string;
  readonly declaredWith: readonly string[];
  is(callee: AnyNode, place: Place): boolean;
}

/** Null where a script has none. It may import it from a shared chunk, under any name that a minifier chose. */
export function requireStandInOf(script: TracedText, isModule: boolean): StandIn | null {
  const { text } = script;
  if (!text.includes(COMPLAINT) && !(isModule && text.includes('import'))) return null;
  const name = text.includes(`${NAME}(`) ? NAME : minifiedName(script);
  if (name === null) return null;
  const is = (callee: AnyNode, place: Place): boolean => {
    const declaration = callee.type === 'Identifier' && callee.name === name && declarationOf(name, place);
    if (!declaration) return false;
    return (
      declaration.type === 'ImportSpecifier' ||
      text.slice(declaration.start, declaration.end).includes(COMPLAINT)
    );
  };
  return { name, declaredWith: [COMPLAINT, 'import'], is };
}

/** The minifier's map keeps the names that it replaced. */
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
