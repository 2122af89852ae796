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

/** The one descriptor that stands for each library on a page. */
export interface LibraryChoices {
  chosen(request: LibraryRequest): Entry;
  /** The requests that a descriptor's `requires` makes. */
  requiredBy(entry: Entry): Readonly<Record<Kind | 'modules', readonly LibraryRequest[]>>;
}

// Choosing another release can change what is required, and so the choice. Real pages settle in two rounds.
const MOST_ROUNDS = 16;

function libraryOf({ vendor, product, name, kind, descriptor }: Entry): string {
  return `${kind} ${vendor}/${product}/${name} ${descriptor.type ?? ''}`;
}

/** A variant without its `min`. */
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
 * @param rendered The descriptors whose tags are rendered already. They stay if they fit.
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
          answer: requiredAnswer(catalog, kind, reference, asked),
          anyVariant: !reference.variant,
        }));
      const { js, css, modules } = entry.requires;
      return { js: requests('js', js), css: requests('css', css), modules: requests('js', modules) };
    });

  let choices = new Map<LibraryRequest, Entry>();
  const chosen = (request: LibraryRequest): Entry => choices.get(request) ?? request.answer;
  for (let round = 1; ; round++) {
    // A Set's loop also meets what is added during it.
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

/** Where a library has neither `min` nor a plain build, only the page's own variant can answer. */
function requiredAnswer(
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

/** Sets the choice for one library's requests. False where nothing fits them all. */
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
  const fitsAll = (release: string): boolean => versions.every((version) => fits(release, version));
  return [[...first, ...requests.filter(({ anyVariant }) => anyVariant)], ...others].every((family) => {
    const entry = bestOf(catalog, family, fitsAll, rendered);
    if (entry) for (const request of family) choices.set(request, entry);
    return entry !== undefined;
  });
}

function bestOf(
  catalog: Catalog,
  family: readonly LibraryRequest[],
  fitsAll: (release: string) => boolean,
  rendered: ReadonlySet<Entry>,
): Entry | undefined {
  const [{ kind, reference, answer: sample, anyVariant }] = family as [LibraryRequest];
  const fitting = (entry: Entry | null): entry is Entry =>
    entry !== null && libraryOf(entry) === libraryOf(sample) && fitsAll(entry.descriptor.version);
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
    const version = catalog.releases(kind, { ...reference, variant }).findLast(fitsAll);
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
  const fixes = new Set(requests.flatMap((request) => addOnFix(catalog, request, requests) ?? []));
  return new AssetryError(
    'ERR_VERSION_CONFLICT',
    `A page takes one copy of ${answer.vendor}/${answer.product}, and none fits all of these:\n${[...lines].join('\n')}\nInstalled: ${installed}. ${[...fixes].join(' ') || 'Make them agree on a version and a variant.'}`,
  );
}

/** A theme, a plugin or a locale that is asked for as a variant also has a name of its own, once `add` has written that. */
function addOnFix(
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
