import { posix } from 'node:path';
import { remember } from '../../support/maps.js';
import { cssString, linkedUrls, scanStylesheet } from '../../syntax/css/stylesheet.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { NpmPackage } from '../package/npm-package.js';
import { exampleFolderOf, isPage, kindOfPath, nearestFile, relativeUrl, stemOf } from './conventions.js';
import { linkedFile } from './module-graph.js';

/** The word in the name and the variant of a stylesheet whose URLs were rewritten. */
export const LOCAL = 'local';

const rewritten = new WeakMap<NpmPackage, Map<string, string | null>>();

export function isFromRoot(url: string): boolean {
  return /^\/(?![/\\])/.test(url);
}

/**
 * The package's file that a root-relative URL means: `/assets/a.woff` may be `dist/assets/a.woff`. The path with the
 * longest common ending wins, and then the one nearest to the stylesheet.
 */
export function fileForRootUrl(pkg: NpmPackage, from: string, url: string): string | null {
  const steps = relativeTarget(url.slice(1))?.path.split('/') ?? [];
  const namesakes = pkg.paths.filter(
    (path) => `/${path}`.endsWith(`/${steps.at(-1)}`) && !isPage(path) && !exampleFolderOf(path),
  );
  for (let count = steps.length; count > 0; count--) {
    const found = namesakes.filter((path) => `/${path}`.endsWith(`/${steps.slice(-count).join('/')}`));
    if (found.length > 0) return nearestFile(from, found);
  }
  return null;
}

/**
 * Generates a copy of a stylesheet whose root-relative URLs point into the package, since a package is served only
 * under its own path. Returns the copy's path, or null if neither the stylesheet nor its imports have such a URL.
 */
export function localStylesheet(pkg: NpmPackage, path: string): string | null {
  const copies = remember(rewritten, pkg, () => new Map());
  if (!copies.has(path)) {
    // Set first, so that stylesheets which import each other do not recurse for ever.
    copies.set(path, null);
    copies.set(path, pkg.isCut(path) ? null : rewrite(pkg, path));
  }
  return copies.get(path) ?? null;
}

function rewrite(pkg: NpmPackage, path: string): string | null {
  const css = pkg.text(path);
  const mayChange = (url: string): boolean =>
    isFromRoot(url) || kindOfPath(linkedFile(pkg, path, url) ?? '') === 'css';
  if (!linkedUrls(css).some(mayChange)) return null;
  const { links, leftovers } = scanStylesheet(css);
  const edits = links.flatMap(({ url, quoted, isImport, start, end }) => {
    const fromRoot = isFromRoot(url) ? fileForRootUrl(pkg, path, url) : null;
    const file = fromRoot ?? linkedFile(pkg, path, url);
    const target = (isImport && file && kindOfPath(file) === 'css' && localStylesheet(pkg, file)) || fromRoot;
    if (!target) return [];
    const text = cssString(relativeUrl(path, target) + (/[?#].*/s.exec(url)?.[0] ?? ''));
    return { start, end, text: quoted ? text : `url(${text})` };
  });
  if (edits.length === 0) return null;

  // The source map no longer matches, so its comment goes. A byte-order mark declares the copy as UTF-8.
  const all = [...edits, ...leftovers.map((span) => ({ ...span, text: '' }))].sort(
    (a, b) => a.start - b.start,
  );
  const pieces = all.map(({ start, text }, index) => css.slice(all[index - 1]?.end ?? 0, start) + text);
  const text = pieces.join('') + css.slice(all.at(-1)?.end);
  const { folder, stem, isMin } = stemOf(path);
  const copy = posix.join(folder, `${stem}.${LOCAL}${isMin ? '.min' : ''}.css`);
  pkg.make(copy, /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text, { by: 'assetry', from: [path] });
  return copy;
}
