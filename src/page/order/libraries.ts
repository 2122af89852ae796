import type { Catalog } from '../../catalog/catalog.js';
import { type Entry, referenceOf } from '../../catalog/entry.js';
import { addOnName } from '../../descriptor/add-on-name.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { stemOf } from '../../descriptor/file-stem.js';
import { formatReference, type Reference } from '../../descriptor/reference.js';
import { compareVersions, fits } from '../../descriptor/version.js';
import { AssetryError, listOf } from '../../support/errors.js';
import { groupBy, remember } from '../../support/maps.js';
import type { LibraryRequest } from '../requests/request.js';

/** Says which release and variant of each library a page loads. */
export interface LibraryChoices {
  /** The descriptor that the page uses for this request. */
  chosen(request: LibraryRequest): Entry;
  /** The requests that a descriptor's `requires` makes. */
  requiredBy(entry: Entry): Readonly<Record<Kind | 'modules', readonly LibraryRequest[]>>;
}

// Another release may require other libraries, which can change the choice again. Real pages need two rounds.
const MOST_ROUNDS = 16;

function libraryOf({ vendor, product, name, kind, descriptor }: Entry): string {
  return `${kind} ${vendor}/${product}/${name} ${descriptor.type ?? ''}`;
}

/** A variant without its `min`: `slim.min` and `slim` are one family, since they are the same code. */
function familyOf(variant: string | null): string {
  return (variant ?? '')
    .split(/[.-]/)
    .filter((part) => part !== 'min')
    .join('.');
}

/**
 * Descriptors with the same key share one tag: all releases of a library, minified or not.
 * Stylesheets of other variants, such as themes, each get their own.
 */
export function tagKeyOf(entry: Entry): string {
  return `${libraryOf(entry)} ${entry.kind === 'css' ? familyOf(entry.variant) : ''}`;
}

/**
 * Picks one release of each library. If views ask for `@3` and `@~3.2`, both get the highest 3.2.x.
 * @param rendered The descriptors whose tags are rendered already. They are kept if they satisfy every request.
 * @throws {AssetryError} `ERR_VERSION_CONFLICT`
 */
export function chooseLibraries(
  catalog: Catalog,
  asked: readonly LibraryRequest[],
  rendered: ReadonlySet<Entry>,
): LibraryChoices {
  const required = new Map<Entry, ReturnType<LibraryChoices['requiredBy']>>();
  const requiredBy: LibraryChoices['requiredBy'] = (entry) =>
    remember(required, entry, () => {
      const asker = referenceOf(entry);
      const requests = (kind: Kind, references: readonly Reference[]): LibraryRequest[] =>
        references.map((reference) => ({
          kind,
          reference,
          asker,
          answer: findRequired(catalog, kind, reference, asked),
          anyVariant: !reference.variant,
        }));
      const { js, css, modules } = entry.requires;
      return { js: requests('js', js), css: requests('css', css), modules: requests('js', modules) };
    });

  let choices = new Map<LibraryRequest, Entry>();
  const chosen = (request: LibraryRequest): Entry => choices.get(request) ?? request.answer;
  for (let round = 1; ; round++) {
    // A loop over a Set also visits what is added on the way, so this follows `requires` to any depth.
    const requests = new Set(asked);
    for (const request of requests)
      for (const next of Object.values(requiredBy(chosen(request))).flat()) requests.add(next);

    const next = new Map<LibraryRequest, Entry>();
    let unsettled: LibraryRequest[] | undefined;
    let conflicting: LibraryRequest[] | undefined;
    for (const library of groupBy(requests, ({ answer }) => libraryOf(answer)).values()) {
      if (!choose(catalog, library, rendered, next)) conflicting ??= library;
      if (library.some((request) => (next.get(request) ?? request.answer) !== chosen(request)))
        unsettled ??= library;
    }
    choices = next;
    if (unsettled && round < MOST_ROUNDS) continue;
    const failed = conflicting ?? unsettled;
    if (failed) throw versionConflict(catalog, failed);
    return { chosen, requiredBy };
  }
}

/**
 * Finds the descriptor for an item of `requires`. If the item names no variant, and the library has neither a `min`
 * nor a plain one, it takes the variant that the page asked for.
 */
function findRequired(
  catalog: Catalog,
  kind: Kind,
  reference: Reference,
  asked: readonly LibraryRequest[],
): Entry {
  if (
    !reference.variant &&
    !catalog.tryFind(kind, { ...reference, variant: 'min' }) &&
    !catalog.tryFind(kind, reference)
  ) {
    for (const { answer } of asked) {
      const found =
        answer.kind === kind &&
        answer.name === reference.name &&
        catalog.tryFind(kind, { ...reference, variant: answer.variant });
      if (found) return found;
    }
  }
  return catalog.findRequired(kind, reference);
}

/** Records in `choices` the descriptor for each request of one library. Returns false if none satisfies them all. */
function choose(
  catalog: Catalog,
  requests: readonly LibraryRequest[],
  rendered: ReadonlySet<Entry>,
  choices: Map<LibraryRequest, Entry>,
): boolean {
  const named = requests.filter(({ anyVariant }) => !anyVariant);
  const families = [...groupBy(named, ({ answer }) => familyOf(answer.variant)).values()];
  if (families.length > 1 && requests[0]?.kind === 'js') return false;
  const [first = [], ...others] = families;

  const versions = [...new Set(requests.map(({ reference }) => reference.version))];
  const satisfiesAll = (release: string): boolean => versions.every((version) => fits(release, version));
  return [[...first, ...requests.filter(({ anyVariant }) => anyVariant)], ...others].every((family) => {
    const entry = bestDescriptor(catalog, family, satisfiesAll, rendered);
    if (entry) for (const request of family) choices.set(request, entry);
    return entry !== undefined;
  });
}

/**
 * Returns the descriptor for requests that share a tag. The first choice is one that is rendered already, then an
 * override, then the highest release. Each must satisfy every request.
 */
function bestDescriptor(
  catalog: Catalog,
  family: readonly LibraryRequest[],
  satisfiesAll: (release: string) => boolean,
  rendered: ReadonlySet<Entry>,
): Entry | undefined {
  const [{ kind, reference, answer: sample, anyVariant }] = family as [LibraryRequest];
  const fitting = (entry: Entry | null): entry is Entry =>
    entry !== null && libraryOf(entry) === libraryOf(sample) && satisfiesAll(entry.descriptor.version);
  const earlier = [...rendered].find(
    (entry) => tagKeyOf(entry) === tagKeyOf(sample) && familyOf(entry.variant) === familyOf(sample.variant),
  );
  if (earlier && fitting(earlier)) return earlier;

  const variants = family
    .filter((request) => anyVariant || !request.anyVariant)
    .map(({ answer }) => answer.variant);
  for (const variant of new Set(variants)) {
    const answers = family.map((request) =>
      request.answer.variant === variant
        ? request.answer
        : catalog.tryFind(kind, { ...request.reference, variant }),
    );
    const [best] = [...new Set(answers)]
      .filter(fitting)
      .sort(
        (a, b) =>
          Number(b.source.override) - Number(a.source.override) ||
          compareVersions(b.descriptor.version, a.descriptor.version),
      );
    if (best) return best;
    const version = catalog.releases(kind, { ...reference, variant }).findLast(satisfiesAll);
    const highest = version === undefined ? null : catalog.tryFind(kind, { ...reference, variant, version });
    if (fitting(highest)) return highest;
  }
  return undefined;
}

function versionConflict(catalog: Catalog, requests: readonly LibraryRequest[]): AssetryError {
  const [{ kind, reference, answer }] = requests as [LibraryRequest];
  const lines = new Set(
    requests.map((request) => `  ${request.asker} asks for ${formatReference(request.reference)}`),
  );
  const installed = listOf(catalog.releases(kind, { ...reference, variant: answer.variant }));
  const fixes = new Set(requests.flatMap((request) => adviceForAddOn(catalog, request, requests) ?? []));
  return new AssetryError(
    'ERR_VERSION_CONFLICT',
    `A page loads one copy of ${answer.vendor}/${answer.product}, and none satisfies all of these requests:\n${[...lines].join('\n')}\nInstalled: ${installed}. ${[...fixes].join(' ') || 'Make them agree on a version and a variant.'}`,
  );
}

/**
 * Returns advice for a common cause of conflicts: a theme, a plugin or a locale is requested as a variant of its
 * library, so it competes with the library for one tag. `assetry add` also gives such a file a name of its own.
 */
function adviceForAddOn(
  catalog: Catalog,
  { kind, reference, answer }: LibraryRequest,
  all: readonly LibraryRequest[],
): string | null {
  const { vendor, product, variant, descriptor } = answer;
  const others = all.filter((other) => familyOf(other.answer.variant) !== familyOf(variant));
  if (kind !== 'js' || !descriptor.npm || familyOf(variant) === '' || others.length === 0) return null;
  const stems = others
    .filter((other) => other.answer.name === product && familyOf(other.answer.variant) === '')
    .map((other) => stemOf(other.answer.descriptor.npm?.path ?? product).stem);
  const prefixes = [product, ...stems].flatMap((stem) => [stem, stem.replace(/\..*/, '')]);
  const own = addOnName(descriptor.npm.path, prefixes);
  if (!own || own.name === answer.name) return null;

  const renamed = { ...reference, ...own };
  const id = `${vendor}/${product}`;
  const as = [`npm/${descriptor.npm.name}`, descriptor.npm.name.slice(1)].includes(id) ? '' : ` --as ${id}`;
  const first = catalog.tryFind(kind, renamed)
    ? 'Ask'
    : `Run "assetry add ${descriptor.npm.name}@${descriptor.version}${as}" again, and ask`;
  return `${formatReference(reference)} is a theme, a plugin or a locale, which needs a name of its own. ${first} for it as ${formatReference(renamed)}.`;
}
