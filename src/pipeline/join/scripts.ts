import type * as Esbuild from 'esbuild';
import { hasExportAssignment, scanJsxModule, scanModule } from '../../syntax/js/module.js';
import { declaresStrict } from '../../syntax/js/script.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { unlessRefused } from '../engines/esbuild-messages.js';
import { edit, splice } from '../text/splice.js';
import { scriptOf } from '../text/syntax.js';
import type { TracedText } from '../text/traced-text.js';

// TypeScript files are joined before they are parsed. Normally this separator is an empty statement and a comment.
// If a file leaves a comment or template open, it closes that and causes a syntax error, so the next file is not
// swallowed.
const TYPESCRIPT_SEPARATOR = '\n;//*/ # ` #\n';

/** Whether JavaScript, TypeScript or JSX is a module. The lexer recognises most modules, which saves a full parse. */
export async function isModule({ facts, traced }: Content, context: BuildContext): Promise<boolean> {
  if (facts.module) return true;
  const { type } = facts;
  const { text } = traced;
  if ((type === 'js' || type === 'ts' ? scanModule : scanJsxModule)(text)?.isModule) return true;
  if (type === 'js') return scriptOf(traced).isModule;
  if (!['import', 'export', 'await'].some((word) => text.includes(word))) return false;

  const esbuild = await context.engine<typeof Esbuild>('esbuild', 'Compiling TypeScript or JSX');
  const stdin = { contents: text, loader: type as Esbuild.Loader };
  // A syntax error is reported by the step that compiles the file.
  const result = await unlessRefused(
    esbuild.build({ stdin, metafile: true, write: false, logLevel: 'silent' }),
  );
  const format = result?.metafile.inputs['<stdin>']?.format;
  return format === 'esm' || (format === 'cjs' && hasExportAssignment(text));
}

/** Whether a script runs in strict mode. Null for an empty one, where that makes no difference. */
export function modeOf({ facts, traced }: Content): 'strict' | 'sloppy' | null {
  if (declaresStrict(traced.text)) return 'strict';
  return facts.type === 'js' && scriptOf(traced).isEmpty ? null : 'sloppy';
}

export function withoutLeftovers(script: TracedText): TracedText {
  const removals = scriptOf(script).leftovers.map((span) => ({ ...span, instead: '' }));
  return edit(script, removals);
}

/** In the separator, the line break ends a trailing comment, and the semicolon ends the last statement. */
export function joinScripts(scripts: readonly TracedText[], type: string, strict: boolean): TracedText {
  const separator = type === 'ts' ? TYPESCRIPT_SEPARATOR : '\n;\n';
  const parts = scripts.flatMap((script) => [separator, script]).slice(1);
  return splice(strict && !declaresStrict(scripts[0]?.text ?? '') ? ['"use strict";\n', ...parts] : parts);
}
