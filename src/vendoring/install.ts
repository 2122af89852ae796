import { join } from 'node:path';
import type { Kind } from '../descriptor/descriptor.js';
import { formatReference, type Reference } from '../descriptor/reference.js';
import { labelsOf } from '../descriptor/version.js';
import { postOrder } from '../support/graph.js';
import { groupBy } from '../support/maps.js';
import { Changes } from './base/changes.js';
import { DescriptorFiles, type Dist } from './base/descriptor-files.js';
import { addGitFiles } from './base/git-files.js';
import { watchOverrides } from './base/override-notes.js';
import { formatId, type ProductId } from './base/product-id.js';
import { Store } from './base/store.js';
import type { NpmPackage } from './package/npm-package.js';
import type { Sources } from './package/sources.js';
import type { Choices } from './pick/choices.js';
import { assetPath, type Description, describeRelease } from './plan/describe.js';
import { Plan } from './plan/plan.js';
import { Release } from './plan/release.js';
import { requirementsOf } from './plan/requirements.js';
import { requireAsked, warningsFor } from './plan/shortfalls.js';

export interface Request {
  readonly pkg: NpmPackage;
  readonly id: ProductId;
  readonly choices: Partial<Choices>;
  /** Whether the choices were made for an earlier release, so that one which no longer applies is no error. */
  readonly isInherited?: boolean;
}

export interface AddedFile {
  readonly kind: Kind;
  readonly name: string;
  readonly variant: string | null;
  readonly reference: string;
  readonly main: boolean;
  readonly module: boolean;
  readonly requires: readonly string[];
}

export interface AddedRelease extends ProductId {
  readonly version: string;
  readonly license: string;
  /** False for one that came because another needs it. */
  readonly asked: boolean;
  readonly files: readonly AddedFile[];
}

export interface Outcome {
  readonly releases: readonly AddedRelease[];
  readonly changed: boolean;
  readonly warnings: readonly string[];
}

export interface InstallOptions {
  readonly force?: boolean | undefined;
  /** May add to the changes, ahead of each `.dist` of an exact release. */
  readonly beforeDescriptor?: (id: ProductId, dist: Dist, path: string, changes: Changes) => void;
}

/** Puts packages, and those that they need, into the first base: all of them or none. */
export async function install(
  store: Store,
  sources: Sources,
  requests: readonly Request[],
  { force = false, beforeDescriptor }: InstallOptions,
): Promise<Outcome> {
  const plan = new Plan(store, sources);
  const roots = requests.map(({ pkg, id, choices }) => plan.include(pkg, id, choices));
  await plan.resolve();
  for (const [index, { choices, isInherited }] of requests.entries()) {
    const release = roots[index] as Release;
    requireAsked(release, isInherited ? {} : choices);
  }

  const releases = postOrder(roots, (release) =>
    release.picks
      .flatMap((pick) => requirementsOf(release, pick).map(({ provider }) => provider))
      .filter((provider) => provider instanceof Release),
  );
  const warnings = releases.flatMap(warningsFor);
  const descriptions = releases.map((release) => describeRelease(release, (text) => warnings.push(text)));
  const watchers = releases.map(({ id, version }) => watchOverrides(store, id, version));

  // What is needed comes before what needs it, and files before descriptors, so that a kill leaves a usable base.
  const changes = new Changes(store.base, force);
  for (const own of groupBy(descriptions, ({ release }) => formatId(release.id)).values()) {
    const { id } = (own[0] as Description).release;
    const home = store.homeOf(id);
    warnings.push(...addGitFiles(home, changes));
    for (const description of own) {
      const { pkg } = description.release;
      for (const path of description.paths)
        changes.writeFile(join(home, assetPath(pkg.version, path)), pkg.content(path), pkg.checksum(path));
    }
    new DescriptorFiles(
      store,
      id,
      changes,
      own.flatMap(({ dists }) => dists),
    ).write((dist, path) => beforeDescriptor?.(id, dist, path, changes));
  }
  sources.onProgress(`Writing ${changes.count} files`);
  changes.apply();

  const after = new Store(store.places, true);
  return {
    releases: descriptions
      .map((description) => summaryOf(description, roots.includes(description.release), after))
      .sort((a, b) => Number(a.asked) - Number(b.asked)),
    changed: changes.count > 0,
    warnings: [...new Set([...warnings, ...watchers.flatMap((notesFor) => notesFor(after))])],
  };
}

function summaryOf(
  { release: { id, version }, licence, dists }: Description,
  asked: boolean,
  after: Store,
): AddedRelease {
  // Beside a newer release, the major would get that one.
  const requestFor = (kind: Kind, name: string, variant: string | null): Reference => {
    const requests = labelsOf(version).map((label) => ({ ...id, name, variant, version: label }));
    return (
      requests.find((request) => after.answer(kind, request)?.descriptor.version === version) ?? {
        ...id,
        name,
        variant,
        version,
      }
    );
  };
  const files = dists.map(({ kind, name, variant, pick, requires }) => ({
    kind,
    name,
    variant,
    reference: formatReference(requestFor(kind, name, variant)),
    main: pick.mainVariant !== undefined,
    module: pick.modules !== null,
    requires,
  }));
  return { vendor: id.vendor, product: id.product, version, license: licence, asked, files };
}
