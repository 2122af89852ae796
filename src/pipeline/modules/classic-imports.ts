import { type ScriptLink, scanLinks } from '../../syntax/js/links.js';
import type { BuildContext } from '../build-context.js';
import { type Content, folderOf } from '../content.js';
import { isCompiler } from '../filter-order.js';
import { type PreparedSource, runFirstFilters } from '../join/prepare-source.js';
import type { VirtualModule } from '../join/virtual-plugin.js';
import { displayName } from '../text/location.js';
import { isUrl, warnAt, warnOfComputed } from './link-warnings.js';

/** A classic script that calls `import()`. It stays out of the graph, and only what it imports goes in. */
export interface ClassicImporter {
  readonly source: PreparedSource;
  readonly calls: readonly (ScriptLink & { readonly specifier: string })[];
  /** A virtual module with the same `import()` calls, which represents the script in the graph. */
  readonly proxy: VirtualModule;
}

/** A quick test that spares most scripts the lexer. It is also true for a match in a comment or a string. */
function mayImport({ traced: { text } }: Content): boolean {
  return text.includes('import') && /\bimport\s*[(/]/.test(text);
}

/** Whether a classic script calls `import()`. Also true where the lexer cannot tell. */
export function callsImport(content: Content): boolean {
  return mayImport(content) && (scanLinks(content.traced.text)?.some(({ how }) => how === 'dynamic') ?? true);
}

/** The calls of `import()` in a classic script. Those that cannot be followed give a warning. */
function importCallsIn(content: Content, context: BuildContext): ClassicImporter['calls'] {
  if (!mayImport(content)) return [];
  const links = scanLinks(content.traced.text);
  if (!links)
    context.warn(
      `${displayName(content.facts.name)}: the build cannot read the import() calls in this script, so it builds no chunks for them. Give its entry "type": "module".`,
    );
  return (links ?? []).flatMap(({ specifier, ...link }) => {
    if (link.how !== 'dynamic') return [];
    if (specifier !== null) return { ...link, specifier };
    warnOfComputed(content.traced, { ...link, specifier }, context);
    return [];
  });
}

/**
 * Null for a script without `import()`. TypeScript is compiled first, because `import()` can also be a type
 * there.
 */
export async function classicImporter(
  script: PreparedSource,
  context: BuildContext,
): Promise<ClassicImporter | null> {
  if (script.kind !== 'script' || !mayImport(script.content)) return null;
  const source = {
    ...script,
    ...(await runFirstFilters(script, script.filters.findLastIndex(isCompiler) + 1, context)),
  };
  const calls = importCallsIn(source.content, context);
  if (calls.length === 0) return null;
  // With `catch`, esbuild accepts an import that it cannot resolve. The page's import map may have it.
  const lines = calls
    .filter(({ specifier }) => !isUrl(specifier))
    .map(({ specifier }) => `import(${JSON.stringify(specifier)}).catch(() => {});`);
  return { source, calls, proxy: { code: lines.join('\n'), folder: folderOf(source.content, context) } };
}

/**
 * Warns of a relative `import()` in a template's asset tag. Such a script gets no chunks, as no import map would
 * carry their integrity.
 */
export function warnOfImportCalls(content: Content, context: BuildContext): void {
  for (const { specifier, start } of importCallsIn(content, context)) {
    if (!specifier.startsWith('.')) continue;
    const problem = `import(${JSON.stringify(specifier)}) would fail, since only a bundle gets lazy chunks. Put the script in a bundle, and add that with page.add().`;
    warnAt(content.traced, start, problem, context);
  }
}
