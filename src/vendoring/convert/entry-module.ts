import { dirname, join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { commonJsExports, type Exported } from '../../syntax/js/commonjs.js';
import { moduleExports } from '../../syntax/js/module-names.js';
import { kindOfPath } from '../select/conventions.js';
import { scriptAt } from '../select/script-format.js';
import { exportAll, exportAs, wrapCommonJs } from './glue.js';
import type { Workspace } from './workspace.js';

/** The values that bundlers substitute for Node's globals. */
export const DEFINED = {
  'process.env.NODE_ENV': '"production"',
  'process.env': '{"NODE_ENV":"production"}',
  'process.browser': 'true',
  global: 'globalThis',
  // A UMD wrapper must not hand its factory to a loader that the page happens to have.
  'define.amd': 'false',
};

/** The module that wraps one of a package's files. The import map points at it. */
export interface EntryModule {
  readonly code: string;
  /** The other packages that it re-exports. esbuild keeps an `export *` of an external package only in an entry. */
  readonly stars: readonly string[];
}

/** @param moreNames Exports that other packages import, and that the lexer may not find. */
export async function entryModule(
  workspace: Workspace,
  build: Esbuild.PluginBuild,
  entry: string,
  moreNames: readonly string[],
): Promise<EntryModule> {
  const { pkg, folder } = workspace;
  const isModule = (path: string): boolean =>
    kindOfPath(path) === 'js' && scriptAt(pkg, path).format === 'module';
  const names = new Set(moreNames);
  const stars = new Set<string>();
  const files = new Set([entry]);
  for (const path of files) {
    if (kindOfPath(path) !== 'js') continue;
    const text = pkg.text(path);
    const exported = isModule(path) ? moduleExports(text) : await inProduction(workspace, text);
    for (const name of exported.names) if (name !== 'default' || path === entry) names.add(name);
    for (const specifier of exported.passedOn) {
      const importer = join(folder, path);
      const kind = isModule(path) ? 'import-statement' : 'require-call';
      const found = await build.resolve(specifier, { importer, resolveDir: dirname(importer), kind });
      if (found.external || found.namespace === 'required') stars.add(found.path);
      const own = found.namespace === 'file' ? workspace.pathOf(found.path) : null;
      if (own !== null && pkg.has(own)) files.add(own);
    }
  }
  const from = `./${entry}`;
  // `export *` re-exports nothing from a CommonJS file, so those exports are listed by name.
  const byName = [...files].every(isModule) ? [...names].filter((name) => name === 'default') : [...names];
  const code = isModule(entry)
    ? exportAll([from]) +
      exportAs(
        from,
        byName.filter((name) => name !== '__esModule').map((name) => [name, name]),
      )
    : wrapCommonJs(from, [...names].sort());
  return { code: code + exportAll([...stars]), stars: [...stars] };
}

/**
 * The exports of a CommonJS file in production. If `NODE_ENV` selects between two files, the lexer alone would take the
 * last.
 */
async function inProduction({ esbuild }: Workspace, text: string): Promise<Exported> {
  const written = commonJsExports(text);
  if (!text.includes('NODE_ENV') || !text.includes('require(')) return written;
  const { code } = await esbuild.transform(text, { define: DEFINED, minifySyntax: true, logLevel: 'silent' });
  const kept = written.passedOn.filter((specifier) => code.includes(JSON.stringify(specifier)));
  return { names: written.names, passedOn: [...kept, ...commonJsExports(code).passedOn] };
}
