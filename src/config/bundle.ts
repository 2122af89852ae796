import type { Kind } from '../descriptor/descriptor.js';
import { parseReference, type Reference } from '../descriptor/reference.js';
import { AssetryError } from '../support/errors.js';
import { showCycle } from '../support/graph.js';
import { attempt, type JsonPath, type Problem, warning } from '../support/problem.js';
import { type Attributes, parseAttributes } from './attributes.js';
import { type Directives, parseDirectives, typosIn } from './directives.js';
import type { Namespace } from './namespaces.js';
import type { BundleConfig, EntryConfig } from './site-config.js';
import { parseSource, type Source } from './source.js';

export interface BundleEntry {
  readonly source: Source;
  readonly attributes: Attributes;
  readonly section: string | null;
  /** Its place in the config. */
  readonly at: JsonPath;
}

/** A module that is mapped and not run. */
export interface BundleImport {
  /** As it was written. */
  readonly text: string;
  readonly reference: Reference;
  readonly at: JsonPath;
}

export interface FilterUse {
  /** Without the leading `?`. */
  readonly name: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** Left out in debug mode. */
  readonly optional: boolean;
  readonly at: JsonPath;
}

/** A checked bundle. */
export interface Bundle extends Readonly<Record<Kind, readonly BundleEntry[]>> {
  /** Null for one that is given in place. */
  readonly name: string | null;
  readonly imports: readonly BundleImport[];
  readonly requires: readonly string[];
  readonly before: readonly string[];
  readonly section: string | null;
  readonly order: number;
  readonly revision: string | null;
  readonly filters: readonly FilterUse[];
  readonly csp: Directives;
  readonly at: JsonPath;
}

/** Stands for the name of a bundle that is given in place, in messages. */
export const UNNAMED = '(in place)';

/** One string may stand for a list. */
export function asList<Item>(value: string | readonly Item[] | undefined): readonly (Item | string)[] {
  return typeof value === 'string' ? [value] : (value ?? []);
}

/** Turns a bundle that has passed the schema into values. What is wrong goes to `problems` and is left out. */
export function parseBundle(
  name: string | null,
  config: BundleConfig,
  namespaces: ReadonlyMap<string, Namespace>,
  problems: Problem[],
): Bundle {
  const at = ['bundles', name ?? UNNAMED];
  const entries = (kind: Kind): BundleEntry[] =>
    asList(config[kind]).flatMap((item, index) => {
      const { src, section, ...given }: EntryConfig = typeof item === 'string' ? { src: item } : item;
      const place = [...at, kind, index];
      const source = attempt(problems, 'invalid-source', place, () =>
        parseSource(src, namespaces, config.baseUrl),
      );
      const attributes = attempt(problems, 'invalid-attribute', place, () => parseAttributes(given));
      return source && attributes ? [{ source, attributes, section: section ?? null, at: place }] : [];
    });
  const imports = asList(config.imports).flatMap((text, index): BundleImport[] => {
    const place = [...at, 'imports', index];
    const reference = attempt(problems, 'invalid-source', place, () => parseReference(text));
    return reference ? [{ text: text.trim(), reference, at: place }] : [];
  });
  const filters = asList(config.filters).map((item, index): FilterUse => {
    const { name: written, options = {} } = typeof item === 'string' ? { name: item } : item;
    return {
      name: written.replace(/^\?/, ''),
      options,
      optional: written.startsWith('?'),
      at: [...at, 'filters', index],
    };
  });
  const csp =
    attempt(problems, 'invalid-field', [...at, 'csp'], () => parseDirectives(config.csp)) ?? new Map();
  for (const typo of typosIn(csp)) problems.push(warning('unknown-field', [...at, 'csp'], typo));
  return {
    name,
    js: entries('js'),
    css: entries('css'),
    imports,
    requires: asList(config.requires),
    before: asList(config.before),
    section: config.section ?? null,
    order: config.order ?? 0,
    revision: config.revision === undefined ? null : String(config.revision),
    filters,
    csp,
    at,
  };
}

/** The bundles whose sources a list takes over by `@name`. */
export function namesIn(entries: readonly BundleEntry[]): string[] {
  return entries.flatMap(({ source }) => (source.type === 'bundle' ? source.name : []));
}

export function bundleCycle(cycle: readonly Bundle[]): AssetryError {
  const path = showCycle(cycle.map(({ name }) => String(name)));
  return new AssetryError(
    'ERR_DEPENDENCY_CYCLE',
    `Bundles depend on each other: ${path}. Remove one of these requirements.`,
  );
}
