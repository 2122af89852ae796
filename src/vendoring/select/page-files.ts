import { addOnName } from '../../descriptor/add-on-name.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from './choices.js';
import { kindOfPath, stemOf } from './conventions.js';
import { moduleGraph } from './module-graph.js';
import { clean, keyOf, type Name, variantOf } from './naming.js';
import { type BundlePaths, pageBundle } from './page-bundle.js';
import { LOCAL, localStylesheet } from './root-urls.js';
import { scriptAt } from './script-format.js';
import type { SelectedFile } from './selected-file.js';

/**
 * Adds what else a page needs: the other files of the bundle, separate names for themes and plugins, and copies of
 * stylesheets whose root-relative URLs had to be rewritten.
 * @param prefixes The stems that stand for the product.
 */
export function withPageFiles(
  pkg: NpmPackage,
  choices: Choices,
  prefixes: readonly string[],
  named: readonly SelectedFile[],
): { selectedFiles: SelectedFile[]; bundle: BundlePaths } {
  const taken = new Set(named.map(({ kind, name, variant }) => keyOf(kind, name, variant)));
  const free = (kind: Kind, { name, variant }: Name): Name => {
    let own = name;
    for (let count = 2; taken.has(keyOf(kind, own, variant)); count++) own = `${name}-${count}`;
    taken.add(keyOf(kind, own, variant));
    return { name: own, variant };
  };

  const bundle = pageBundle(pkg, choices, named);
  const listed = [...(bundle.js ?? []), ...(bundle.css ?? [])];

  const renamed = named.map((file): SelectedFile => {
    const { kind, path, name, variant, mainVariant, modules } = file;
    const isListed = listed.includes(path);
    const mayRename = mainVariant === undefined && (kind === 'js' || isListed);
    const own = mayRename ? addOnName(path, prefixes, isListed) : null;
    if (!own || own.name === name) return file;
    // A module beside the main one must not take the package's own specifier.
    const graph = modules?.get(pkg.name);
    const mapped = graph ? new Map([[`${pkg.name}/${path}`, graph]]) : modules;
    return { ...file, ...free(kind, own), modules: mapped, alias: { name, variant } };
  });
  const added = listed
    .filter((path) => !named.some((file) => file.path === path))
    .map((path): SelectedFile => {
      const kind = kindOfPath(path) as Kind;
      const isModule = kind === 'js' && scriptAt(pkg, path).format === 'module';
      return {
        kind,
        path,
        ...free(kind, addOnName(path, prefixes, true) ?? { name: clean(stemOf(path).stem), variant: null }),
        mainVariant: undefined,
        modules: isModule ? new Map([[`${pkg.name}/${path}`, moduleGraph(pkg, path)]]) : null,
      };
    });

  const selectedFiles = [...renamed, ...added].flatMap((file): SelectedFile[] => {
    const path = file.kind === 'css' ? localStylesheet(pkg, file.path) : null;
    if (path === null) return [file];
    const rest = file.variant?.replace(/(?:^|\.)min$/, '') ?? null;
    const variant = variantOf(rest, LOCAL, stemOf(path).isMin && 'min');
    const local = { ...file, alias: undefined, path, ...free('css', { name: file.name, variant }) };
    // The original keeps its reference, for a site that serves those files at its root.
    return [local, { ...file, mainVariant: undefined, replacement: local }];
  });
  return { selectedFiles, bundle };
}
