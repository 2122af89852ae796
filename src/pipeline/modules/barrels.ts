import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { exportedNames, importedNames, type Reexports, reexportsOf } from '../../syntax/js/reexports.js';
import type { BuildContext } from '../build-context.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { isVirtual, resolvedTo, specifierOf, virtualName } from '../join/virtual-plugin.js';
import { filterFor } from './esbuild-filter.js';
import { hasNoSideEffects } from './module-facts.js';

interface Provider {
  readonly input: string;
  readonly name: string;
}

/**
 * Bundles again with each import of a barrel resolved straight to the modules that provide its names. A barrel
 * only re-exports, like the index of date-fns. Through it, esbuild would put everything that any page uses of
 * the package into one chunk that every page loads.
 */
export async function bypassBarrels(
  bundler: Bundler,
  pass: Pass,
  bundled: Bundled,
  context: BuildContext,
): Promise<[Pass, Bundled]> {
  const shortcuts = shortcutsIn(bundler, bundled.metafile, context);
  if (shortcuts.length === 0) return [pass, bundled];
  const modules = new Map(pass.modules);
  const names = new Map<string, string>();
  for (const { importer, specifier, code } of shortcuts) {
    const name = virtualName(`shortcut-${names.size}`);
    names.set(`${importer}\0${specifier}`, name);
    modules.set(name, { code });
  }
  const setup = (build: Esbuild.PluginBuild): void =>
    build.onResolve(
      { filter: filterFor(shortcuts.map(({ specifier }) => specifier)) },
      ({ importer, path, kind }) => {
        const name = kind === 'import-statement' ? names.get(`${importer}\0${path}`) : undefined;
        return name === undefined ? undefined : { ...resolvedTo(name), sideEffects: false };
      },
    );
  const direct = { ...pass, modules, plugins: [...(pass.plugins ?? []), { name: 'assetry-barrels', setup }] };
  try {
    return [direct, await bundler.run(direct)];
  } catch (error) {
    // The first pass was valid, so keep it. A shortcut misses a name that only esbuild can find, such as one from
    // CommonJS behind `export *`.
    if (error instanceof AssetryError && error.code === 'ERR_COMPILE_FAILED') return [pass, bundled];
    throw error;
  }
}

function shortcutsIn(
  bundler: Bundler,
  { inputs, outputs }: Esbuild.Metafile,
  context: BuildContext,
): { importer: string; specifier: string; code: string }[] {
  const withCode = new Set(
    Object.values(outputs).flatMap((output) =>
      Object.keys(output.inputs).filter((input) => output.inputs[input]?.bytesInOutput),
    ),
  );
  const textOf = (input: string): string => bundler.codeAt(input).text;
  const barrels = new Map<string, Reexports | null>();
  const barrelAt = (input: string): Reexports | null =>
    remember(barrels, input, () => {
      const imports = inputs[input]?.imports ?? [];
      const may =
        imports.length > 1 &&
        imports.every(({ external }) => !external) &&
        !withCode.has(input) &&
        !isVirtual(input);
      return may && hasNoSideEffects(bundler.pathOf(input), context) ? reexportsOf(textOf(input)) : null;
    });
  const exported = new Map<string, string[]>();
  const providerOf = (input: string, name: string, way: readonly string[]): Provider | undefined => {
    const barrel = name === '*' || way.includes(input) ? null : barrelAt(input);
    if (!barrel) return { input, name };
    const targetOf = (specifier: string): string =>
      inputs[input]?.imports.find(({ original }) => original === specifier)?.path ?? '';
    const origin = barrel.named.get(name);
    if (origin) return providerOf(targetOf(origin.specifier), origin.name, [...way, input]);
    for (const target of name === 'default' ? [] : barrel.stars.map(targetOf)) {
      const has = barrelAt(target)
        ? !way.includes(target)
        : remember(exported, target, () => exportedNames(textOf(target))).includes(name);
      const found = has && providerOf(target, name, [...way, input]);
      if (found) return found;
    }
    return undefined;
  };

  return [...withCode].flatMap((importer) =>
    (isVirtual(importer) ? [] : (inputs[importer]?.imports ?? [])).flatMap(({ path, original, kind }) => {
      const names =
        kind === 'import-statement' &&
        original &&
        barrelAt(path) &&
        importedNames(textOf(importer), original);
      if (!names) return [];
      // A name that the barrel lacks must be a TypeScript type, or the first pass would have failed.
      const lines = [...new Set(names)].flatMap((name) => {
        const provider = providerOf(path, name, []);
        if (!provider) return [];
        const clause =
          provider.name === '*' ? `* as ${name}` : `{ ${JSON.stringify(provider.name)} as ${name} }`;
        return `export ${clause} from ${specifierOf(bundler.pathOf(provider.input), bundler.root)};`;
      });
      return {
        importer: bundler.pathOf(importer),
        specifier: original,
        code: ['export {};', ...lines].join('\n'),
      };
    }),
  );
}
