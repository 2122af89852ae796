import type { Entry } from '../../catalog/entry.js';
import { compareVersions, fits } from '../../descriptor/version.js';
import { groupBy } from '../../support/maps.js';
import { type Bases, majorOf, versionsOf } from '../base/bases.js';
import { formatId, idOfPackage, type ProductId } from '../base/product-id.js';
import type { RegistrySpec } from '../npm/spec.js';
import { type Choices, mergeChoices, NO_CHOICES, readChoices } from '../select/choices.js';
import type { Provider } from './release.js';

/** What was asked of a release. It takes over the aliases of the earlier ones in its major, and so what is imported from them. */
export function storedChoices(bases: Bases, id: ProductId, version: string): Choices {
  let all = NO_CHOICES;
  for (const entry of bases.dists(id)) {
    const other = entry.descriptor.version;
    const choices = readChoices(bases.notesOf(entry));
    if (other === version) all = mergeChoices(all, choices);
    else if (majorOf(other) === majorOf(version) && compareVersions(other, version) < 0)
      all = mergeChoices(all, { imports: choices.imports });
  }
  return all;
}

/** The installed releases of a package that fit, under whatever product, highest first. */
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
      .map((version) => providerOf(own, version)),
  );
}

function providerOf(ofProduct: readonly Entry[], version: string): Provider {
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
