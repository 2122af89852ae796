import type * as Esbuild from 'esbuild';
import type { Content } from '../content.js';
import type { Session } from '../run/session.js';
import { declaresStrict, looksLikeModule, outlineScript } from '../syntax/script.js';
import { compileError, placeAt } from '../text/place.js';
import { edit, type Part, splice } from '../text/splice.js';
import type { TracedText } from '../text/traced-text.js';

// Normally an empty statement and a comment. TypeScript is joined before it is parsed, so after a
// comment or template that a file left open, this closes it and is a syntax error.
const TYPESCRIPT_SEPARATOR = '\n;//*/ # ` #\n';

/** Whether a piece of JavaScript, TypeScript or JSX has `import` or `export`. */
export async function isModule({ facts, traced }: Content, session: Session): Promise<boolean> {
  if (facts.module) return true;
  const { type } = facts;
  if (type === 'js') {
    const opening = traced.text.slice(0, 2000);
    return looksLikeModule(opening, false) || outlineScript(traced).module;
  }
  const verdict = looksLikeModule(traced.text, type !== 'ts');
  if (verdict !== null) return verdict;
  const esbuild = session.engine<typeof Esbuild>('esbuild', 'Compiling TypeScript or JSX');
  const stdin = { contents: traced.text, loader: type as Esbuild.Loader };
  // A syntax error is reported by the step that compiles the file.
  const result = await esbuild
    .build({ stdin, metafile: true, write: false, logLevel: 'silent' })
    .catch(() => null);
  return result?.metafile.inputs['<stdin>']?.format === 'esm';
}

/** Null for a script that runs alike in both modes. */
export function isStrict({ facts, traced }: Content): boolean | null {
  if (declaresStrict(traced.text)) return true;
  return facts.type === 'js' && outlineScript(traced).empty ? null : false;
}

/** @throws {AssetryError} `ERR_COMPILE_FAILED` */
export function requireSoundScript(script: TracedText): void {
  const { error } = outlineScript(script);
  if (error) throw compileError(placeAt(script, error.offset), error.message);
}

export function withoutLeftovers(script: TracedText): TracedText {
  return edit(script, outlineScript(script).leftovers);
}

/** The line end closes a last comment, and the semicolon a last statement. */
export function joinScripts(scripts: readonly TracedText[], type: string, strict: boolean): TracedText {
  const parts = scripts.flatMap((script, index): Part[] => {
    const next = index === scripts.length - 1 ? [] : [type === 'ts' ? TYPESCRIPT_SEPARATOR : '\n;\n'];
    return [script, ...next];
  });
  return splice(strict && !declaresStrict(scripts[0]?.text ?? '') ? ['"use strict";\n', ...parts] : parts);
}
