import {
  type Bundle,
  type BundleEntry,
  bundleCycle,
  namesIn,
  parseBundle,
  UNNAMED,
} from '../../config/bundle.js';
import { stepsOf, unknownBundle } from '../../config/bundle-steps.js';
import { atPlace, type Config, checkFields, configError } from '../../config/config.js';
import type { BundleConfig } from '../../config/site-config.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { parseReference } from '../../descriptor/reference.js';
import { quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { JsonPath, Problem } from '../../support/problem.js';
import type { Typos } from '../typos/typos.js';
import { withAttributes } from './page-file.js';
import {
  type BundlePolicy,
  type LibraryRequest,
  makeRequest,
  type PageRequest,
  type RequestedFile,
} from './request.js';
import type { SourceResolver } from './source-resolver.js';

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

/** A file of another bundle, with the attributes and the section of the `@name` entry that includes it. */
function takenOver(requested: RequestedFile, entry: BundleEntry, section: string | null): RequestedFile {
  const { file, library } = requested;
  // A module cannot run under another type.
  const given =
    file.attributes.type === 'module' ? { ...entry.attributes, type: 'module' } : entry.attributes;
  return {
    ...requested,
    section: entry.section ?? requested.section ?? section,
    file: withAttributes(file, given),
    ...(library && { library: { ...library, attributes: { ...library.attributes, ...entry.attributes } } }),
  };
}

/** The names of the bundles whose sources a bundle takes over by `@name`. */
function includedBy({ js, css }: Bundle): string[] {
  return namesIn([...js, ...css]);
}

/** Turns bundles into requests, each named one once. */
export class BundleResolver {
  readonly #sources: SourceResolver;
  readonly #config: Config;
  readonly #bundles: ReadonlyMap<string, Bundle>;
  readonly #typos: Typos;
  readonly #requests = new Map<string, PageRequest>();

  constructor(sources: SourceResolver, bundles: ReadonlyMap<string, Bundle>, typos: Typos) {
    this.#typos = typos;
    this.#sources = sources;
    this.#config = sources.config;
    this.#bundles = bundles;
  }

  names(): string[] {
    return [...this.#bundles.keys()];
  }

  has(name: string): boolean {
    return this.#bundles.has(name);
  }

  /** @throws {AssetryError} `ERR_UNKNOWN_BUNDLE`, `ERR_DEPENDENCY_CYCLE`, or what is wrong with a source */
  named(name: string): PageRequest {
    if (!this.#requests.has(name)) this.#resolveWithRequirements(name);
    return this.#requests.get(name) as PageRequest;
  }

  inPlace(key: string | null, given: BundleConfig): PageRequest {
    const bundle = checkBundle(null, given, this.#config);
    this.#typos.checkBundle(bundle);
    return makeRequest(key, {
      ...this.#fieldsOf(bundle, 'a bundle given in place'),
      requiredNames: bundle.requires,
    });
  }

  #resolveWithRequirements(name: string): void {
    const unresolved = (names: readonly string[]): Bundle[] =>
      names.filter((other) => !this.#requests.has(other)).map((other) => this.#bundle(other));
    const needed = (bundle: Bundle): Bundle[] => {
      const included = this.#isConfigured(bundle) ? [] : includedBy(bundle);
      return this.#at(bundle, [...bundle.at, 'requires'], () =>
        unresolved([...bundle.requires, ...included]),
      );
    };
    const onCycle = (cycle: Bundle[]): void => {
      const [first] = cycle as [Bundle];
      this.#at(first, [...first.at, 'requires'], () => {
        throw bundleCycle(cycle);
      });
    };
    for (const bundle of postOrder(unresolved([name]), needed, onCycle)) {
      const request = makeRequest(`bundle ${bundle.name}`, {
        ...this.#fieldsOf(bundle, `the bundle ${quote(bundle.name)}`),
        id: bundle.name,
        isNamedBundle: true,
        requires: bundle.requires.map((other) => this.named(other)),
      });
      this.#requests.set(bundle.name as string, request);
    }
  }

  #fieldsOf(bundle: Bundle, label: string): Partial<PageRequest> {
    const { before, order } = bundle;
    for (const other of before) this.#at(bundle, [...bundle.at, 'before'], () => this.#bundle(other));
    // A stylesheet entry of Vite may stand among the scripts.
    const scripts = this.#files(bundle, 'js', label);
    return {
      label,
      before,
      order,
      policies: this.#policiesOf(bundle, label),
      imports: [
        ...this.#importsOf(bundle, label),
        ...[...new Set(scripts.flatMap(({ file }) => file.libraries))].map((reference) =>
          this.#sources.library('js', parseReference(reference), label),
        ),
      ],
      js: scripts.filter(({ file }) => file.kind === 'js'),
      css: [...this.#files(bundle, 'css', label), ...scripts.filter(({ file }) => file.kind === 'css')],
    };
  }

  #files(bundle: Bundle, kind: Kind, asker: string): RequestedFile[] {
    const sources = this.#sources;
    const revision = bundle.revision ?? this.#config.revision;
    const list = { kind, asker, revision, section: kind === 'js' ? bundle.section : null };
    if (!this.#isConfigured(bundle)) {
      // Nothing is built for a bundle from code, but it can take over what another bundle has.
      return bundle[kind].flatMap((entry) =>
        entry.source.type === 'bundle'
          ? this.named(entry.source.name)[kind].map((file) => takenOver(file, entry, list.section))
          : sources.source(entry, list),
      );
    }
    return this.#at(bundle, [...bundle.at, kind], () => stepsOf(bundle, kind, this.#bundles)).flatMap(
      (step) =>
        this.#at(bundle, step.at, () =>
          'sources' in step ? sources.built(step, list) : [sources.source(step, list)],
        ),
    );
  }

  /** Its own, and those of the bundles whose scripts it takes over, since these may import them. */
  #importsOf(bundle: Bundle, asker: string): LibraryRequest[] {
    const included = ({ js }: Bundle): Bundle[] => namesIn(js).map((name) => this.#bundle(name));
    return postOrder([bundle], included).flatMap((owner) =>
      owner.imports.map(({ reference, at }) =>
        this.#at(owner, at, () => this.#sources.mapped(reference, asker)),
      ),
    );
  }

  #policiesOf(bundle: Bundle, label: string): BundlePolicy[] {
    const included = (outer: Bundle): Bundle[] => includedBy(outer).map((name) => this.#bundle(name));
    return postOrder([bundle], included)
      .filter(({ csp }) => csp.size > 0)
      .map(({ name, csp }) => ({
        label: name === null ? label : `the bundle ${quote(name)}`,
        directives: csp,
      }));
  }

  #bundle(name: string): Bundle {
    const bundle = this.#bundles.get(name);
    if (!bundle) throw unknownBundle(name, this.#bundles.keys());
    return bundle;
  }

  #isConfigured(bundle: Bundle): boolean {
    return this.#config.bundles.get(bundle.name ?? '') === bundle;
  }

  /** Gives an error the bundle's file and line, if it has one in the config. */
  #at<Value>(bundle: Bundle, at: JsonPath, action: () => Value): Value {
    return this.#isConfigured(bundle) ? atPlace(this.#config, at, action) : action();
  }
}
