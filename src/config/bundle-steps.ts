import type { Kind } from '../descriptor/descriptor.js';
import { AssetryError, listOf, quote } from '../support/errors.js';
import { showCycle } from '../support/graph.js';
import { didYouMean } from '../support/nearest.js';
import type { JsonPath } from '../support/problem.js';
import type { Bundle, BundleEntry, FilterUse } from './bundle.js';

/** A `./` source. */
export interface BuiltSource {
  readonly pattern: string;
  /** The filters of the `@name` bundles through which it came, innermost first. */
  readonly filters: readonly FilterUse[];
  readonly at: JsonPath;
}

/** Consecutive `./` sources with the same attributes and section, which the build joins. */
export interface BuiltRun extends Omit<BundleEntry, 'source'> {
  /** Where the build manifest lists its outputs. It changes with the sources, so an old build is noticed. */
  readonly key: string;
  readonly sources: readonly BuiltSource[];
}

export function unknownBundle(name: string, names: Iterable<string>, asker?: string): AssetryError {
  const known = [...new Set(names)];
  const listed = known.length > 0 ? ` The known names are ${listOf(known.map(quote))}.` : '';
  const hint =
    didYouMean(name, known) ||
    ` Add it to "bundles" in the config, or define it with site.define().${listed}`;
  return new AssetryError(
    'ERR_UNKNOWN_BUNDLE',
    `There is no bundle ${quote(name)}${asker ? `, which ${asker} names` : ''}.${hint}`,
  );
}

/**
 * A bundle's list with each `@name` replaced by that bundle's sources and the `./` sources grouped.
 * The build and the page both use this, so they agree on what is joined.
 * @throws {AssetryError} `ERR_UNKNOWN_BUNDLE` or `ERR_DEPENDENCY_CYCLE`
 */
export function stepsOf(
  bundle: Bundle,
  kind: Kind,
  bundles: ReadonlyMap<string, Bundle>,
): (BundleEntry | BuiltRun)[] {
  const steps: (BundleEntry | (BuiltRun & { sources: BuiltSource[] }))[] = [];
  const expanded = new Set<Bundle>();

  const expand = (way: readonly Bundle[], outer: Pick<BundleEntry, 'attributes' | 'section'>): void => {
    const current = way.at(-1) as Bundle;
    for (const written of current[kind]) {
      const entry = {
        ...written,
        attributes: { ...written.attributes, ...outer.attributes },
        section: outer.section ?? written.section,
      };
      const { source, attributes, section, at } = entry;
      if (source.type === 'bundle') {
        const inner = bundles.get(source.name);
        if (!inner) throw unknownBundle(source.name, bundles.keys(), `the bundle ${quote(current.name)}`);
        if (way.includes(inner)) {
          const cycle = showCycle([...way.slice(way.indexOf(inner)), inner].map(({ name }) => `@${name}`));
          throw new AssetryError(
            'ERR_DEPENDENCY_CYCLE',
            `Bundles include each other: ${cycle}. Remove one of these sources.`,
          );
        }
        if (!expanded.has(inner)) expand([...way, inner], entry);
        expanded.add(inner);
      } else if (source.type === 'built') {
        const built = {
          pattern: source.pattern,
          filters: way
            .slice(1)
            .reverse()
            .flatMap(({ filters }) => filters),
          at,
        };
        const last = steps.at(-1);
        const joins =
          last &&
          'sources' in last &&
          last.section === section &&
          JSON.stringify(last.attributes) === JSON.stringify(attributes);
        if (joins) last.sources.push(built);
        else steps.push({ key: '', sources: [built], attributes, section, at });
      } else steps.push(entry);
    }
  };
  expand([bundle], { attributes: {}, section: null });

  return steps.map((step) =>
    'sources' in step
      ? {
          ...step,
          key: `bundle ${bundle.name} ${kind} ${step.sources.map(({ pattern }) => pattern).join(' ')}`,
        }
      : step,
  );
}
