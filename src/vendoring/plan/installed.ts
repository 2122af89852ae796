import { readFileSync } from 'node:fs';
import type { Entry } from '../../catalog/entry.js';
import { compareVersions, fits } from '../../descriptor/version.js';
import { groupBy } from '../../support/maps.js';
import { entryType } from '../../support/paths.js';
import { scanModule } from '../../syntax/js/module.js';
import { type Bases, isRelease, majorOf, versionsOf } from '../base/bases.js';
import { formatId, idOfPackage, type ProductId } from '../base/product-id.js';
import { madeFiles } from '../base/seal.js';
import type { RegistrySpec } from '../npm/spec.js';
import { type Choices, mergeChoices, NO_CHOICES, readChoices } from '../select/choices.js';
import { kindOfPath } from '../select/conventions.js';
import type { Provider } from './release.js';

/**
 * The choices that are stored for a release. It also inherits `imports` and `names` from earlier releases of its major,
 * since it takes over their aliases and so their importers.
 */
export function storedChoices(bases: Bases, id: ProductId, version: string): Choices {
  let all = NO_CHOICES;
  for (const entry of bases.dists(id)) {
    const other = entry.descriptor.version;
    const choices = readChoices(bases.notesOf(entry));
    if (other === version) all = mergeChoices(all, choices);
    else if (majorOf(other) === majorOf(version) && compareVersions(other, version) < 0)
      all = mergeChoices(all, { imports: choices.imports, names: choices.names });
  }
  return all;
}

/** The installed releases of an npm package that satisfy a range, under any product's name, highest first. */
export function installedProviders(bases: Bases, { name, wanted }: RegistrySpec): Provider[] {
  const usual = formatId(idOfPackage(name));
  const entries = bases
    .allEntries()
    .filter((entry) =>
      entry.descriptor.npm ? entry.descriptor.npm.name === name : formatId(entry) === usual,
    );
  return [...groupBy(entries, formatId).values()].flatMap((own) =>
    versionsOf(own)
      .filter((version) => fits(version, wanted) || version === wanted.replace(/^[=v]+/, ''))
      .reverse()
      .map((version) => providerOf(bases, own, version)),
  );
}

/** The subpaths of a package that installed modules of other packages import. */
export function importedSubpaths(bases: Bases, name: string): string[] {
  const importers = bases
    .allEntries()
    .filter((entry) => isRelease(entry) && entry.requires.modules.length > 0)
    .filter((entry) => bases.requiredBy(entry).some(({ found }) => found.descriptor.npm?.name === name));
  return importers
    .flatMap((entry) =>
      [entry.descriptor.filepath ?? '', ...entry.companions.keys()]
        .filter((filepath) => kindOfPath(filepath) === 'js')
        .flatMap((filepath) => scanModule(textOf(bases, entry, filepath))?.imports ?? []),
    )
    .map(({ specifier }) => specifier)
    .filter((specifier) => specifier.startsWith(`${name}/`));
}

/** Empty for a file that has gone. */
function textOf(bases: Bases, entry: Entry, filepath: string): string {
  const file = bases.productOf(entry).folders.locate(filepath, entry.source.home);
  return file && entryType(file) === 'file' ? readFileSync(file, 'utf8') : '';
}

function providerOf(bases: Bases, ofProduct: readonly Entry[], version: string): Provider {
  const entries = ofProduct.filter(({ descriptor }) => descriptor.version === version);
  const { vendor, product } = entries[0] as Entry;
  const mains = (...variants: (string | null)[]): Entry[] =>
    variants.flatMap((variant) =>
      entries.filter((entry) => entry.kind === 'js' && entry.name === product && entry.variant === variant),
    );
  const script = mains(null, 'min').find(({ descriptor }) => descriptor.type !== 'module');
  return {
    id: { vendor, product },
    version,
    script,
    madeModule(specifier) {
      const entry = mains('module', null).find(({ descriptor }) => descriptor.imports?.[specifier]);
      const filepath = entry?.descriptor.imports?.[specifier];
      if (!entry || !filepath || !madeFiles(bases.notesOf(entry)).includes(filepath)) return null;
      const text = textOf(bases, entry, filepath);
      return { text, askedNames: readChoices(bases.notesOf(entry)).names };
    },
    offer(use, specifiers) {
      const entry =
        use === 'script'
          ? script
          : mains('module', null, 'min').find(({ descriptor }) =>
              specifiers.every((specifier) => Object.hasOwn(descriptor.imports ?? {}, specifier)),
            );
      return entry ? { name: product, variant: entry.variant === 'min' ? null : entry.variant } : null;
    },
  };
}
