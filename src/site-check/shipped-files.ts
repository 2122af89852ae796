import { basename, dirname, join } from 'node:path';
import type { Config } from '../config/config.js';
import { isLocalUrl, pathOfUrl } from '../descriptor/url.js';
import { below } from '../server/urls/public-file.js';
import { folderPath } from '../server/urls/site-folders.js';
import { quote } from '../support/errors.js';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType, realPath, relativePath } from '../support/paths.js';
import { type Problem, warning } from '../support/problem.js';

/**
 * A URL such as `/assets/fonts/a.woff` is usually served by the app, and is not checked. But if the stylesheet's package
 * has a file at that path, the package expects the site to serve it, as govuk-frontend does with its fonts.
 *
 * @param links The links for which assetry serves no file.
 * @param stylesheets The files that may contain those links.
 * @returns One warning for each top folder, such as `/assets`, at its first link.
 */
export function checkShippedFiles<Link extends { readonly url: string }>(
  links: readonly Link[],
  stylesheets: readonly string[],
  config: Config,
  how: 'built' | 'served',
): { link: Link; problem: Problem }[] {
  const unclaimed = links.filter(({ url }) => isLocalUrl(url) && !isClaimed(pathOfUrl(url), config));
  if (unclaimed.length === 0) return [];
  const folders = [...new Set(stylesheets.flatMap((file) => packageFoldersAbove(file, config)))];
  const byTop = new Map<string, { link: Link; problem: Problem }>();
  for (const link of unclaimed) {
    const path = pathOfUrl(link.url);
    const [, top = '', ...rest] = path.split('/');
    if (rest.length === 0 || byTop.has(top)) continue;
    const folder = folders.find((one) => entryType(join(one, path)) === 'file');
    if (folder === undefined) continue;
    const dir = relativePath(config.root, join(folder, top));
    const message = `assetry does not serve ${quote(link.url)}, a file that the stylesheet's package has in ${dir}. ${fixFor(top, dir, config, how)} If your application serves /${top}/ itself, say so with a namespace that has no "dir": { "url": "/${top}" }.`;
    byTop.set(top, { link, problem: warning('not-served', [], message) });
  }
  return [...byTop.values()];
}

function fixFor(top: string, dir: string, { prefix }: Config, how: 'built' | 'served'): string {
  const installed = /^.*node_modules\/(.+)$/s.exec(dir)?.[1];
  const fixes = [
    how === 'built' &&
      installed &&
      `set the package's variable for that path, if it has one, to "${installed}/" and the build copies the files`,
    how === 'served' && !installed && 'use the variant "local" or "local.min", if "assetry add" wrote one',
    // A namespace does not help under a prefix, which the stylesheet's URLs lack.
    prefix === '' && `add the namespace { "url": "/${top}", "dir": ${quote(dir)} }`,
  ];
  return `To serve it, ${fixes.filter(Boolean).join('; or ') || 'give your application a route for that folder'}.`;
}

/** Whether a path is under the URL of the build or of a namespace. A namespace at "/" does not count, as all paths are. */
function isClaimed(path: string, { namespaces, build }: Config): boolean {
  return [build.url, ...[...namespaces.values()].map(({ url }) => url)].some(
    (url) => url !== '' && isLocalUrl(url) && below(folderPath(url), path) !== null,
  );
}

/** The folders above a file that are part of a package, in `node_modules` or in a base. */
function packageFoldersAbove(file: string, { bases }: Config): string[] {
  const folders = foldersUpFrom(dirname(file));
  const ends = bases.flatMap((base) => [base, realPath(base)]);
  const end = folders.findIndex((folder) => basename(folder) === 'node_modules' || ends.includes(folder));
  return folders.slice(0, Math.max(end, 0));
}
