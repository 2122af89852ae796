// A chunk can only export names that are known when it is built. A module with `export *` from CommonJS gets its names
// as it runs, so `import()` of its chunk would miss them. Such an import goes to a wrapper instead, whose default export
// is the module's whole namespace.
import { basename, dirname } from 'node:path';
import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { lex } from '../../syntax/js/module.js';
import { moduleExports } from '../../syntax/js/module-names.js';
import type { BuildContext } from '../build-context.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { isVirtual, virtualName } from '../join/virtual-plugin.js';
import { displayName } from '../text/location.js';
import { filterFor } from './esbuild-filter.js';

/** The wrapper has the module's own path with this query, so its chunk is named after the module. */
const WRAPPER = '?assetry-namespace';

export function isNamespaceWrapper(input: string): boolean {
  return input.endsWith(WRAPPER);
}

/** Bundles again with wrappers, if any `import()` needs one. */
export async function wrapLazyNamespaces(
  bundler: Bundler,
  pass: Pass,
  bundled: Bundled,
  context: BuildContext,
): Promise<[Pass, Bundled]> {
  const { inputs } = bundled.metafile;
  const needsWrapper = new Map<string, boolean>();
  const targets = new Map<string, string>();
  const specifiers: string[] = [];
  for (const [input, { imports }] of Object.entries(inputs)) {
    for (const { path, kind, original, external } of imports) {
      if (kind !== 'dynamic-import' || external) continue;
      if (!remember(needsWrapper, path, () => hasRunTimeExports(path, bundler, inputs))) continue;
      const target = bundler.pathOf(path);
      // esbuild asks no plugin about the files that a computed import() matches.
      if (original === undefined) {
        context.warn(
          `${displayName(target)}: an import() with a computed path loads this module, and would not get the names of its "export *". Export each by name, as in export { a, b } from "…".`,
        );
        continue;
      }
      targets.set(`${isVirtual(input) ? input : bundler.pathOf(input)}\0${original}`, target);
      specifiers.push(original);
    }
  }
  if (targets.size === 0) return [pass, bundled];

  const setup = (build: Esbuild.PluginBuild): void => {
    build.onResolve({ filter: filterFor(specifiers) }, ({ importer, namespace, path, kind }) => {
      const target = targets.get(`${namespace === 'file' ? importer : virtualName(importer)}\0${path}`);
      return kind === 'dynamic-import' && target ? { path: target, suffix: WRAPPER } : undefined;
    });
    build.onLoad({ filter: filterFor([...targets.values()]), namespace: 'file' }, ({ path, suffix }) => {
      if (suffix !== WRAPPER) return undefined;
      const contents = `import * as all from ${JSON.stringify(`./${basename(path)}`)}; export default all;`;
      bundler.sources.standIns.set(path + suffix, contents);
      return { contents, loader: 'js', resolveDir: dirname(path) };
    });
  };
  const wrapped = { ...pass, plugins: [...(pass.plugins ?? []), { name: 'assetry-namespaces', setup }] };
  return [wrapped, await bundler.run(wrapped)];
}

/** Whether a chain of `export *` leads to CommonJS or an external module. esbuild keeps an entry's own external one. */
function hasRunTimeExports(entry: string, bundler: Bundler, inputs: Esbuild.Metafile['inputs']): boolean {
  const starsOf = (input: string): string[] => {
    const imports = (inputs[input]?.imports ?? []).filter(
      ({ kind, external }) => kind === 'import-statement' && !(external && input === entry),
    );
    const text = imports.length > 0 ? bundler.codeAt(input).text : '';
    if (!text.includes('*')) return [];
    // The lexer cannot read all JSX. Then any import may be meant, and a needless wrapper does no harm.
    if (!lex(text)) return text.includes('export *') ? imports.map(({ path }) => path) : [];
    const { passedOn } = moduleExports(text);
    return imports.flatMap(({ path, original = path }) => (passedOn.includes(original) ? path : []));
  };
  return postOrder([entry], starsOf).some(
    (input) => input !== entry && (!(input in inputs) || inputs[input]?.format === 'cjs'),
  );
}
