import { moduleExports, takenNames } from '../../syntax/js/module-names.js';
import type { Need, Release } from '../plan/release.js';
import { joinName } from '../select/choices.js';
import { kindOfPath } from '../select/conventions.js';
import { scriptAt } from '../select/script-format.js';
import { WHOLE_EXPORT } from './glue.js';

/**
 * The names that a release imports from a converted CommonJS package, but that the lexer did not find there, as in
 * `import { debounce } from 'lodash'`. Browsers refuse to run a module that imports a missing name.
 */
export function missingNames(dependent: Release, need: Need): string[] {
  const { pkg, selectedFiles } = dependent;
  const provider = dependent.provider(need);
  return need.specifiers.flatMap((specifier) => {
    const made = provider?.madeModule(specifier);
    const exported = made ? moduleExports(made.text) : null;
    if (!made || !exported?.names.includes(WHOLE_EXPORT) || exported.passedOn.length > 0) return [];
    // `namespace.member` counts only if the lexer found no exports at all. Otherwise, an unknown member is probably a
    // feature test for another version.
    const isOpaque = exported.names.every(
      (name) =>
        ['default', WHOLE_EXPORT].includes(name) || made.askedNames.includes(joinName(specifier, name)),
    );
    const graphs = selectedFiles.flatMap(({ modules }) => [...(modules?.values() ?? [])]);
    return [...new Set(graphs.flatMap(({ files }) => [...files]))]
      .filter(
        (path) =>
          kindOfPath(path) === 'js' &&
          scriptAt(pkg, path).imports.some((item) => item.specifier === specifier),
      )
      .flatMap((path) => takenNames(pkg.text(path), specifier, isOpaque))
      .filter((name) => !exported.names.includes(name))
      .map((name) => joinName(specifier, name));
  });
}
