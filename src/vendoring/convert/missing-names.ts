import { moduleExports, takenNames } from '../../syntax/js/module-names.js';
import type { Need, Release } from '../plan/release.js';
import { joinName } from '../select/choices.js';
import { kindOfPath } from '../select/conventions.js';
import { scriptAt } from '../select/script-format.js';
import { WHOLE_EXPORT } from './glue.js';

/**
 * The names that a release imports from a converted CommonJS package and that no lexer found there, as in
 * `import { debounce } from 'lodash'`. A browser runs none of a module that imports a missing name.
 */
export function missingNames(dependent: Release, need: Need): string[] {
  const { pkg, selectedFiles } = dependent;
  const provider = dependent.provider(need);
  return need.specifiers.flatMap((specifier) => {
    const made = provider?.madeModule(specifier);
    const exported = made ? moduleExports(made.text) : null;
    if (!made || !exported?.names.includes(WHOLE_EXPORT) || exported.passedOn.length > 0) return [];
    // Where the lexer found names, a member that it did not find is a probe for another release's.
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
