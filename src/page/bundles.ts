import { type Bundle, bundleCycle, parseBundle, UNNAMED } from '../config/bundle.js';
import { stepsOf, unknownBundle } from '../config/bundle-steps.js';
import { atPlace, type Config, checkFields, configError } from '../config/config.js';
import type { BundleConfig } from '../config/site-config.js';
import type { Kind } from '../descriptor/descriptor.js';
import { quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import type { JsonPath, Problem } from '../support/problem.js';
import type { Group, Member } from './group.js';
import type { Members } from './members.js';

/**
 * Checks a bundle that comes from code. There, an unknown field is a mistake too: nothing else would show it.
 * @throws {AssetryError} `ERR_INVALID_CONFIG`
 */
export function checkBundle(name: string | null, given: BundleConfig, config: Config): Bundle {
  const problems: Problem[] = [];
  const key = name ?? UNNAMED;
  const fields = checkFields({ bundles: { [key]: given ?? null } }, problems).bundles?.[key] ?? {};
  const bundle = parseBundle(name, fields, config.namespaces, problems);
  const mistakes = problems.filter(({ code }) => code !== 'field-case');
  if (mistakes.length > 0) throw configError({ json: null }, mistakes);
  return bundle;
}

/** Makes the groups of bundles, each named one once. */
export class Bundles {
  readonly #members: Members;
  readonly #bundles: ReadonlyMap<string, Bundle>;
  readonly #groups = new Map<string, Group>();

  constructor(members: Members, bundles: ReadonlyMap<string, Bundle>) {
    this.#members = members;
    this.#bundles = bundles;
  }

  names(): string[] {
    return [...this.#bundles.keys()];
  }

  has(name: string): boolean {
    return this.#bundles.has(name);
  }

  /** @throws {AssetryError} `ERR_UNKNOWN_BUNDLE`, `ERR_DEPENDENCY_CYCLE`, or what is wrong with a source */
  named(name: string): Group {
    const known = this.#groups.get(name);
    if (known) return known;
    const unmade = (names: readonly string[]): Bundle[] =>
      names.filter((other) => !this.#groups.has(other)).map((other) => this.#bundle(other));
    const needed = (bundle: Bundle): Bundle[] => {
      const included = this.#isConfigured(bundle)
        ? []
        : [...bundle.js, ...bundle.css].flatMap(({ source }) =>
            source.type === 'bundle' ? source.name : [],
          );
      return this.#at(bundle, [...bundle.at, 'requires'], () => unmade([...bundle.requires, ...included]));
    };
    const onCycle = (cycle: Bundle[]): void => {
      const [first] = cycle as [Bundle];
      this.#at(first, [...first.at, 'requires'], () => {
        throw bundleCycle(cycle);
      });
    };
    for (const bundle of postOrder(unmade([name]), needed, onCycle)) {
      this.#groups.set(
        bundle.name as string,
        this.groupOf(
          bundle,
          bundle.requires.map((other) => this.named(other)),
        ),
      );
    }
    return this.#groups.get(name) as Group;
  }

  groupOf(bundle: Bundle, requires: readonly Group[]): Group {
    const { name, before, order } = bundle;
    const label = name === null ? 'a bundle given in place' : `the bundle ${quote(name)}`;
    for (const other of before) this.#at(bundle, [...bundle.at, 'before'], () => this.#bundle(other));
    const [js, css] = [this.#list(bundle, 'js', label), this.#list(bundle, 'css', label)];
    return {
      id: name,
      slot: null,
      isNamedBundle: name !== null,
      label,
      js,
      css,
      mapped: [],
      requires,
      before,
      order,
      shared: name !== null,
    };
  }

  #list(bundle: Bundle, kind: Kind, asker: string): Member[] {
    const members = this.#members;
    const revision = bundle.revision ?? members.project.config.revision;
    const list = { kind, asker, revision, section: kind === 'js' ? bundle.section : null };
    if (!this.#isConfigured(bundle)) {
      // Nothing is built for a bundle from code, but it can take over what another bundle has.
      return bundle[kind].flatMap((entry) =>
        entry.source.type === 'bundle' ? this.named(entry.source.name)[kind] : members.ofSource(entry, list),
      );
    }
    return this.#at(bundle, [...bundle.at, kind], () => stepsOf(bundle, kind, this.#bundles)).flatMap(
      (step) =>
        this.#at(bundle, step.at, () =>
          'sources' in step ? members.ofBuild(step, list) : [members.ofSource(step, list)],
        ),
    );
  }

  #bundle(name: string): Bundle {
    const bundle = this.#bundles.get(name);
    if (!bundle) throw unknownBundle(name, this.#bundles.keys());
    return bundle;
  }

  #isConfigured(bundle: Bundle): boolean {
    return this.#members.project.config.bundles.get(bundle.name ?? '') === bundle;
  }

  #at<Value>(bundle: Bundle, at: JsonPath, action: () => Value): Value {
    return this.#isConfigured(bundle) ? atPlace(this.#members.project.config, at, action) : action();
  }
}
