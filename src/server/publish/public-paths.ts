import { join } from 'node:path';
import type { PackageFolders } from '../../catalog/package-folders.js';
import type { Project } from '../../config/project.js';
import { pathWithin, realPath } from '../../support/paths.js';
import type { PublicUrls } from '../urls/public-urls.js';
import { type Found, walk } from './walk.js';

/** Every path that may be public, without the prefix. `PublicUrls` decides which are, as it does for a request. */
export function candidatePaths(project: Project, urls: PublicUrls): string[] {
  const { catalog } = project.resources;
  const { packageFiles } = catalog;
  const inPackages = catalog.products().flatMap(({ folders }) => {
    const top = packageFiles.mayExpose(folders.id) ? '' : 'assets/';
    return folders.all
      .flatMap((folder) => filesOf(walkPackage(folders, join(folder, top))))
      .map((name) => `${folders.id}/${top}${name}`);
  });
  const exposed = [...inPackages, ...packageFiles.named()]
    .flatMap((path) => [
      packageFiles.publicPath(path) ?? [],
      packageFiles.isExposed(path) ? `/vendor/${path}` : [],
    ])
    .flat();

  const { namespaces = [], build, buildUrl = null } = urls.site ?? {};
  const inNamespaces = namespaces.flatMap(({ url, dir }) => {
    const real = project.inRelease(dir);
    const isInside = (path: string): boolean => pathWithin(real, realPath(path) ?? path) !== null;
    return filesOf(walk(real, isInside)).map((name) => `${url}/${name}`);
  });
  const built = build && buildUrl !== null ? build.currentNames().map((name) => `${buildUrl}/${name}`) : [];
  const worker = urls.site?.serviceWorkerPath ?? [];
  return [
    ...new Set([...urls.declared.paths(), ...exposed, ...inNamespaces, ...built].concat(worker)),
  ].sort();
}

export function walkPackage(folders: PackageFolders, folder: string): Iterable<Found> {
  return walk(folder, (path) => folders.realInnerPath(path) !== null);
}

function filesOf(found: Iterable<Found>): string[] {
  return [...found].filter(({ type }) => type === 'file').map(({ name }) => name);
}
