import { listOf } from '../../support/errors.js';
import { offsetsOf } from '../../syntax/js/mentions.js';
import { pathsWithStep } from '../../syntax/js/written-paths.js';
import type { NpmPackage } from '../package/npm-package.js';
import { scriptAt } from './script-format.js';

const PUBLIC_CDNS = ['cdn.jsdelivr.net', 'unpkg.com'];
/** How the names of other CDNs start, as `cdn.plyr.io` and `cdnjs.cloudflare.com` do. */
const CDN_START = 'https://cdn';
const REQUESTS = ['fetch(', 'XMLHttpRequest'];
const ASSET = /\.(?:m?js|css|json|wasm|svg|woff2?)$/;

/**
 * A warning if a script has URLs of files on a CDN, and code that could load them.
 * @param scripts The script and all that it imports. One file may have the URL, and another make the request.
 */
export function cdnWarnings(
  pkg: NpmPackage,
  scripts: readonly string[],
  copied: ReadonlySet<string>,
): string[] {
  const naming = scripts.filter((script) => scriptAt(pkg, script).mentionsCdn);
  const all = [...new Set(naming.flatMap((script) => cdnUrlsIn(pkg.text(script))))];
  // A URL that ends in `/` is the start of a computed one. It is shown only if there is no complete URL.
  const urls = all.filter((url) => !url.endsWith('/') || !all.some((other) => ASSET.test(other)));
  if (urls.length === 0 || !scripts.some((script) => makesRequests(pkg, script))) return [];

  const own = urls.map((url) => url.split(`/${pkg.label}/`)[1] ?? '');
  const fix = own.every((path) => copied.has(path))
    ? `The package's ${listOf([...new Set(own)], 3)} was copied too: set the library's path option to your copy.`
    : "To serve those files yourself, add them too and set the library's path option.";
  return [`its script may load ${listOf(urls, 3)}, without an integrity check. ${fix}`];
}

function makesRequests(pkg: NpmPackage, script: string): boolean {
  const { addsScripts, startsWorker, usesWasm } = scriptAt(pkg, script).signs;
  return addsScripts || startsWorker || usesWasm || REQUESTS.some((word) => pkg.text(script).includes(word));
}

function cdnUrlsIn(text: string): string[] {
  const others = offsetsOf(CDN_START, text).map((at) => text.slice(at, at + 80).split('/')[2] ?? '');
  return [...new Set([...PUBLIC_CDNS, ...others])].flatMap((host) =>
    pathsWithStep(text, host)
      .filter(({ before, path }) => before === 'https://' && /\/./.test(String(path[0])))
      .map(({ path }) => `https://${path[0]}`)
      .filter((url) => PUBLIC_CDNS.includes(host) || ASSET.test(url)),
  );
}
