import { type Entry, referenceOf } from '../../catalog/entry.js';
import { AssetryError, quote } from '../../support/errors.js';
import { groupBy } from '../../support/maps.js';
import { compose, type PolicySettings } from './compose.js';
import { Policy } from './policy.js';
import type { PolicyNeeds } from './policy-needs.js';
import { allowsUrl, has, STRICT_DYNAMIC, sourceOf } from './sources.js';

/** Proxies refuse large headers. By default, nginx has 4 kB for all those of a response. */
export const MOST_BYTES = 4000;
/** If the policy will be too large anyway, only releases with at least this many modules are allowed by folder. */
const MANY_MODULES = 10;

interface Release {
  readonly label: string;
  readonly folder: string;
  readonly urls: ReadonlySet<string>;
}

export function sizeOf(values: readonly string[]): number {
  return values.reduce((size, value) => size + value.length, 0);
}

export function tooLarge(bytes: number, isSiteWide: boolean): AssetryError {
  const fix = isSiteWide
    ? `Allow the folder of your scripts in "extra", as in { 'script-src': 'https://example.com/build/' }, and their hashes are left out.`
    : `Give the page a nonce, or use the site's policy, which allows a large release by its folder.`;
  return new AssetryError(
    'ERR_POLICY_TOO_LARGE',
    `A Content-Security-Policy has ${bytes} bytes, and proxies may refuse more than 4 kB. ${fix}`,
  );
}

/**
 * Shrinks a site's needs until its policy is small enough. It replaces the hashes of a release's modules with the
 * URL of their folder, starting with the largest release.
 * @param owners The URLs of each descriptor's modules.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED`
 */
export function shrinkSiteNeeds(
  all: PolicyNeeds,
  owners: ReadonlyMap<Entry, readonly string[]>,
  given: PolicySettings,
): PolicyNeeds {
  // These policies are only measured and never sent, so a made-up origin will do.
  const settings = { ...given, origin: given.origin ?? 'https://site.invalid', report: () => {} };
  const fits = (needs: PolicyNeeds): boolean => sizeOf(compose(needs, settings)) < MOST_BYTES;
  if (fits(all)) return all;

  let needs = withoutAllowed(all, given);
  const listed = new Set(needs.modules.map(({ url }) => url));
  const releases = releasesOf(owners).filter(({ urls }) => [...urls].some((url) => listed.has(url)));
  const canFit = fits(releases.reduce(withFolder, needs));
  for (const release of releases) {
    if (fits(needs) || (!canFit && release.urls.size < MANY_MODULES)) break;
    if (sourceOf(release.folder, given.origin) === null) {
      throw new AssetryError(
        'ERR_ORIGIN_NEEDED',
        `The site's policy would exceed 4 kB with the hashes of the ${release.urls.size} modules of ${release.label}, so it must list the full URL of their folder ${quote(release.folder)}. Pass { origin: 'https://…' }.`,
      );
    }
    needs = withFolder(needs, release);
  }
  return needs;
}

/** Drops the scripts whose URLs the user's own sources allow, since they need no hash. */
function withoutAllowed(needs: PolicyNeeds, { extra, existing, origin }: PolicySettings): PolicyNeeds {
  const written = extra.get('script-src-elem') ?? extra.get('script-src') ?? [];
  const policies = existing.flatMap((value) => value.split(',')).map((text) => new Policy(text));
  const lists = policies.map((policy) => [...(policy.inEffect('script-src-elem') ?? ['*']), ...written]);
  const isAllowed = (url: string): boolean =>
    (lists.length > 0 ? lists : [written]).every(
      (sources) => !has(sources, STRICT_DYNAMIC) && allowsUrl(sources, url, origin),
    );
  return {
    ...needs,
    scripts: needs.scripts.filter(({ url }) => !isAllowed(url)),
    modules: needs.modules.filter(({ url }) => !isAllowed(url)),
  };
}

function withFolder(needs: PolicyNeeds, { folder, urls }: Release): PolicyNeeds {
  const others = needs.modules.filter(({ url }) => !urls.has(url));
  return { ...needs, modules: [...others, { url: folder, integrity: null }] };
}

/** The releases that have several modules and a folder of their own, the largest first. */
function releasesOf(owners: ReadonlyMap<Entry, readonly string[]>): Release[] {
  const keyOf = ({ vendor, product, descriptor, url }: Entry): string =>
    `${vendor}/${product}@${descriptor.version} ${/^[^/]*\/\/[^/]*/.exec(url)}`;
  return [...groupBy(owners.keys(), keyOf).values()]
    .flatMap((entries): Release[] => {
      const [entry] = entries as [Entry];
      const urls = new Set(entries.flatMap((other) => owners.get(other) ?? []));
      const folder = commonFolder([...urls]);
      const path = folder.replace(/^[^/]*\/\/[^/]*/, '');
      // A folder such as /js/ holds other files too, which an injected tag could name.
      const isOwn = path.includes(entry.descriptor.version) || path.split(/[/@]/).includes(entry.product);
      return urls.size > 1 && isOwn ? [{ label: referenceOf(entry), folder, urls }] : [];
    })
    .sort((a, b) => b.urls.size - a.urls.size);
}

function commonFolder(urls: readonly string[]): string {
  let folder = (urls[0] ?? '').replace(/[?#].*/s, '').replace(/[^/]*$/, '');
  for (const url of urls) while (!url.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, '');
  return folder;
}
