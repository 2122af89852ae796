import { dirname, join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { commonJsExports, type Exported } from '../../syntax/js/commonjs.js';
import { moduleExports } from '../../syntax/js/module-names.js';
import { kindOfPath } from '../select/conventions.js';
import { scriptAt } from '../select/script-format.js';
import { exportAll, exportAs, wrapCommonJs } from './glue.js';
import type { Workspace } from './workspace.js';

/** What a bundler gives a package in the place of Node's globals. */
export const DEFINED = {
  'process.env.NODE_ENV': '"production"',
  'process.env': '{"NODE_ENV":"production"}',
  'process.browser': 'true',
  global: 'globalThis',
  // A UMD wrapper must not hand its factory to a loader that the page happens to have.
  'define.amd': 'false',
};

/** The module that stands for one of a package's files in the import map. */
export interface EntryModule {
  readonly code: string;
  /** The other packages whose exports it passes on. esbuild keeps an `export *` of one only in an entry. */
  readonly stars: readonly string[];
}

/** @param moreNames Those that other packages import, and that a lexer may not find. */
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
  // `export *` passes on nothing of a CommonJS file, but esbuild finds its exports by name.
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

/** Of two files that `NODE_ENV` chooses between, the lexer alone would take the last. */
async function inProduction({ esbuild }: Workspace, text: string): Promise<Exported> {
  const written = commonJsExports(text);
  if (!text.includes('NODE_ENV') || !text.includes('require(')) return written;
  const { code } = await esbuild.transform(text, { define: DEFINED, minifySyntax: true, logLevel: 'silent' });
  const kept = written.passedOn.filter((specifier) => code.includes(JSON.stringify(specifier)));
  return { names: written.names, passedOn: [...kept, ...commonJsExports(code).passedOn] };
}
