import { isDeepStrictEqual } from 'node:util';
import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { AssetryError } from '../../support/errors.js';
import type { Bases } from '../base/bases.js';
import { formatId, idOfPackage, type ProductId } from '../base/product-id.js';
import type { Converter } from '../convert/converter.js';
import { missingNames } from '../convert/missing-names.js';
import { needsConversion, needsModuleInstead, readsEnv } from '../convert/when-to-convert.js';
import { type RegistrySpec, registrySpec } from '../npm/spec.js';
import type { PackageFetcher } from '../package/fetcher.js';
import type { NpmPackage } from '../package/npm-package.js';
import { type Choices, mergeChoices, splitName } from '../select/choices.js';
import { installedProviders, storedChoices } from './installed.js';
import { type Need, Release } from './release.js';
import { breakCycles, dropUnloadable } from './requirements.js';

/** A dependency that has to be fetched. */
interface PendingDownload {
  readonly dependent: Release;
  readonly need: Need;
  readonly spec: RegistrySpec;
  readonly id: ProductId;
}

/** Works out the releases to add: those that were asked for, and their dependencies. */
export class DependencyResolver {
  readonly #releases = new Map<string, Release>();
  readonly #unresolved = new Set<Release>();
  /** The releases that may be converted. What they import may be converted too. */
  readonly #convertible = new Set<Release>();
  /** The exports that converted packages have turned out to lack. */
  readonly #missingNames = new Set<string>();

  constructor(
    readonly bases: Bases,
    readonly fetcher: PackageFetcher,
    readonly converter: Converter,
  ) {}

  get releases(): Release[] {
    return [...this.#releases.values()];
  }

  /** Plans a release. The choices are merged with all earlier ones for it. */
  include(pkg: NpmPackage, id: ProductId, choices: Partial<Choices>): Release {
    this.#checkOwner(pkg, id);
    const key = `${formatId(id)}@${pkg.version}`;
    const known = this.#releases.get(key);
    const merged = mergeChoices(known?.choices ?? storedChoices(this.bases, id, pkg.version), choices);
    if (known && isDeepStrictEqual(known.choices, merged)) return known;
    known?.choose(merged);
    const release = known ?? new Release(id, pkg, merged);
    this.#releases.set(key, release);
    this.#unresolved.add(release);
    return release;
  }

  /**
   * Finds a provider for each need, and drops the modules whose imports have none. Conversion is tried only after that,
   * so a package whose own files work is served as published.
   * @param asked The releases that the command names.
   */
  async resolve(asked: readonly Release[]): Promise<void> {
    while (this.#unresolved.size > 0) {
      await this.#settle();
      for (const release of this.releases) {
        const isAsked = asked.includes(release);
        if (isAsked && needsModuleInstead(release)) this.include(release.pkg, release.id, { module: true });
        if ((isAsked || readsEnv(release)) && needsConversion(release)) this.#allowConversion(release);
        this.#findMissingNames(release);
      }
    }
    breakCycles(this.bases, this.releases);
  }

  #allowConversion(release: Release): void {
    if (this.#convertible.has(release)) return;
    this.#convertible.add(release);
    const { global } = release.selection;
    if (global?.mainVariant !== undefined) this.include(release.pkg, release.id, { classic: true });
    release.retry();
    this.#unresolved.add(release);
  }

  #findMissingNames(dependent: Release): void {
    const needs = dependent.selectedFiles.flatMap((selected) =>
      selected.modules ? dependent.needs(selected) : [],
    );
    for (const name of needs.flatMap((need) => missingNames(dependent, need))) {
      if (!this.#missingNames.has(name)) this.#unresolved.add(dependent);
      this.#missingNames.add(name);
    }
  }

  #namesFor({ use, specifiers }: Need): string[] {
    return use === 'module'
      ? [...this.#missingNames].filter((name) => specifiers.includes(splitName(name)[0]))
      : [];
  }

  async #settle(): Promise<void> {
    while (this.#unresolved.size > 0) {
      await this.#findProviders();
      const repicked = dropUnloadable(this.releases);
      if (repicked) this.#unresolved.add(repicked);
    }
  }

  /** Resolves breadth first, so that each level of dependencies takes one run of npm. */
  async #findProviders(): Promise<void> {
    while (this.#unresolved.size > 0) {
      const level = [...this.#unresolved];
      this.#unresolved.clear();
      const downloads = new Map<string, PendingDownload>();
      for (const dependent of level) {
        if (this.#convertible.has(dependent)) await this.converter.convert(dependent);
        for (const need of dependent.selectedFiles.flatMap((selected) => dependent.needs(selected))) {
          const download = this.#findProvider(dependent, need);
          if (!download) continue;
          // Download one release of a package at a time, since it may also satisfy the other dependents.
          const first = downloads.get(download.spec.name) ?? download;
          downloads.set(download.spec.name, first);
          if (first !== download) this.#unresolved.add(dependent);
        }
      }
      const packages = await this.fetcher.get([...downloads.values()].map(({ spec }) => spec));
      for (const [index, download] of [...downloads.values()].entries())
        this.#supply(download, packages[index] as NpmPackage);
    }
  }

  /** Satisfies a need with a planned, installed or local release. If there is none, returns what to download. */
  #findProvider(dependent: Release, need: Need): PendingDownload | null {
    const declared = dependent.pkg.dependency(need.name);
    if (!declared) return null;
    if (declared.optional && need.use === 'script') {
      if (this.#lacksGlobal(need.name)) dependent.withoutGlobal.add(need.name);
      return null;
    }
    // A dependency on a path, a repository or a workspace cannot be fetched, so any installed release satisfies it.
    const fetchable = registrySpec(need.name, need.range ?? declared.range);
    const spec = fetchable ?? { name: need.name, wanted: '*' };
    const range = validRange(spec.wanted) === null ? '*' : spec.wanted;
    const download = { dependent, need, spec, id: idOfPackage(spec.name) };

    const earlier = dependent.provider(need);
    const planned =
      earlier instanceof Release
        ? earlier
        : this.releases.findLast(({ pkg }) => pkg.name === spec.name && satisfies(pkg.version, range));
    if (planned) {
      if (declared.optional) dependent.provide(need, planned);
      else this.#supply({ ...download, id: planned.id }, planned.pkg);
      return null;
    }
    const installed = installedProviders(this.bases, { name: spec.name, wanted: range });
    const isWhole = declared.optional || this.#namesFor(need).length === 0;
    const ready = isWhole && installed.find((provider) => provider.offer(need.use, need.specifiers));
    if (ready) dependent.provide(need, ready);
    if (ready || declared.optional) return null;

    // If an installed release fits but lacks this build, the build is added to it, so that a page never loads two
    // releases.
    const [partial] = installed;
    const exact = partial
      ? { ...download, id: partial.id, spec: { ...spec, wanted: partial.version } }
      : download;
    const beside = this.fetcher.beside(dependent.pkg, need.name, {
      ...spec,
      wanted: partial?.version ?? range,
    });
    if (beside) this.#supply(exact, beside);
    return beside || !fetchable ? null : exact;
  }

  #lacksGlobal(name: string): boolean {
    const atHand = [
      ...this.releases.filter(({ pkg }) => pkg.name === name),
      ...installedProviders(this.bases, { name, wanted: '*' }),
    ];
    return atHand.length > 0 && !atHand.some((provider) => provider.offer('script', []));
  }

  #supply({ dependent, need, id }: PendingDownload, pkg: NpmPackage): void {
    const { bundle, noMaps } = dependent.choices;
    // Only a new dependency inherits `--no-maps` and `--bundle`. A peer is never bundled, since the page imports it
    // too.
    const isNew = this.bases.entries(id).length === 0;
    const isPrivate = dependent.pkg.dependencyNames(['dependencies']).includes(need.name);
    const release = this.include(pkg, id, {
      ...(need.use === 'script' ? { main: true } : { module: true, bundle: bundle && isNew && isPrivate }),
      noMaps: noMaps && isNew,
    });
    if (need.use === 'module') {
      const isMissing = (specifier: string): boolean =>
        specifier.startsWith(`${pkg.name}/`) &&
        (release.choices.bundle || !release.offer('module', [specifier]));
      const names = this.#namesFor(need);
      this.include(pkg, id, { imports: need.specifiers.filter(isMissing), names });
      if (this.#convertible.has(dependent) || names.length > 0) this.#allowConversion(release);
    }
    dependent.provide(need, release);
  }

  #checkOwner({ name }: NpmPackage, id: ProductId): void {
    const owners = [
      ...this.bases.entries(id).map(({ descriptor }) => descriptor.npm?.name ?? name),
      ...this.releases.filter((release) => formatId(release.id) === formatId(id)).map(({ pkg }) => pkg.name),
    ];
    const other = owners.find((owner) => owner !== name);
    if (other === undefined) return;
    throw new AssetryError(
      'ERR_PRODUCT_TAKEN',
      `${formatId(id)} already holds the package ${other}, so ${name} cannot go there. Add it with --as VENDOR/PRODUCT.`,
    );
  }
}
