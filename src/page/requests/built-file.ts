import type { Locator } from '../../config/locator.js';
import type { MappedFile } from '../../config/mapping.js';
import type { Project } from '../../config/project.js';
import { isRootOrHttpUrl, namedBy, type ReferenceKind, reachedFrom } from '../../config/references.js';
import { fileAt, type PageFile, type PolicyNeed, withAttributes } from './page-file.js';

/**
 * Returns what a built file loads, as the build's manifest records it: stylesheets, chunks, workers and libraries.
 */
export function loadsOfBuiltFile(
  output: string,
  project: Project,
  locator: Locator,
): Pick<PageFile, 'styles' | 'preloads' | 'chunks' | 'needs' | 'libraries' | 'specifiers'> {
  const { files = new Map(), references = new Map() } = project.buildManifest() ?? {};
  const located = (file: string) => locator.resource(project.builtResource(file), null);
  const built = (names: readonly string[]): MappedFile[] =>
    names.filter((name) => name !== output && files.has(name)).map(located);

  const staticImports = reachedFrom(references, output, ['imports']);
  const modules = reachedFrom(references, output, ['imports', 'lazyImports']);
  const reached = reachedFrom(references, output, ['imports', 'lazyImports', 'styles', 'lazyStyles']);
  const needs = (directive: PolicyNeed['directive'], ...kinds: ReferenceKind[]): PolicyNeed[] =>
    namedBy(references, reached, kinds).flatMap((name) => {
      if (!files.has(name)) return isRootOrHttpUrl(name) ? { directive, url: name } : [];
      // A policy allows a built module by its integrity, so it needs no URL.
      return directive === 'script-src' ? [] : { directive, url: located(name).url };
    });
  const ownUrls = (kind: ReferenceKind): string[] =>
    namedBy(references, modules, [kind]).map((name) => (files.has(name) ? project.ownUrlOf(name) : name));

  return {
    styles: namedBy(references, [output], ['styles'])
      .filter((name) => files.has(name))
      .map((name) => withAttributes(fileAt('css', located(name), locator), {})),
    preloads: built(staticImports),
    chunks: built(modules).map((chunk) => ({ ...chunk, isOptional: true })),
    needs: [
      ...needs('script-src', 'imports', 'lazyImports'),
      ...needs('style-src', 'styles', 'lazyStyles'),
      ...namedBy(references, modules, ['assets'])
        .filter((name) => name.endsWith('.wasm'))
        .map((url): PolicyNeed => ({ directive: 'wasm', url })),
      ...ownUrls('workers').map((url): PolicyNeed => ({ directive: 'worker-src', url })),
      ...ownUrls('worklets').map((url): PolicyNeed => ({ directive: 'script-src', url, isWorklet: true })),
    ],
    libraries: namedBy(references, modules, ['libraries']),
    specifiers: staticImports.filter((name) => !files.has(name)),
  };
}
