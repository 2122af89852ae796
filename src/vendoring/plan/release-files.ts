import { join } from 'node:path';
import { encodePath } from '../../descriptor/url.js';
import { quote } from '../../support/errors.js';
import type { NewDist } from '../base/descriptor-files.js';
import { formatId } from '../base/product-id.js';
import { sealed } from '../base/seal.js';
import { storeChoices } from '../select/choices.js';
import { Companions } from '../select/companions.js';
import { isLicenceFile, stemOf } from '../select/conventions.js';
import { matchGlobs } from '../select/globs.js';
import type { SelectedFile } from '../select/selected-file.js';
import { isMain } from '../select/selected-file.js';
import { licenceOf } from './licence.js';
import { withoutMaps } from './no-maps.js';
import type { Release } from './release.js';
import { requirementsOf } from './requirements.js';
import { staticImportsOf } from './static-imports.js';

interface NewDescriptor extends NewDist {
  readonly selected: SelectedFile;
  readonly requires: readonly string[];
}

/** A release as it will be in the base. */
export interface ReleaseFiles {
  readonly release: Release;
  readonly licence: string;
  readonly dists: readonly NewDescriptor[];
  /** The package's files to copy. */
  readonly paths: ReadonlySet<string>;
}

/** Where a package's file goes in its product's folder. */
export function assetPath(version: string, path: string): string {
  return `assets/${version}/${path}`;
}

/** @param home The product's folder. */
export function filesOfRelease(release: Release, home: string, warn: (text: string) => void): ReleaseFiles {
  const { pkg, selectedFiles, version, selection } = release;
  const id = formatId(release.id);
  const filepathOf = (path: string): string => `${id}/${assetPath(version, path)}`;
  const urlOf = (path: string): string => encodePath(`/assets/${id}/${version}/${path}`);
  const homepage = /^https?:\/\/\S+$/.exec(pkg.field('homepage') ?? '')?.[0];

  const licenceFile = pkg.filesIn('.').find(isLicenceFile);
  const licence = licenceOf(pkg, licenceFile ? urlOf(licenceFile) : (homepage ?? null));
  if (!licence.isKnown)
    warn(`${pkg.label} has the unknown licence ${quote(licence.expression)}. Check that you may ship it.`);

  const companions = new Companions(pkg, selectedFiles, warn);
  const paths = new Set<string>();
  const hasMain = selectedFiles.some(isMain);
  const dists = selectedFiles.map((selected): NewDescriptor => {
    const { kind, name, variant, path, modules } = selected;
    const listsIncluded = hasMain ? isMain(selected) : selected === selectedFiles[0];
    const found = companions.of(selected, listsIncluded ? selection.included : []);
    const files = release.choices.noMaps
      ? withoutMaps(pkg, path, found, join(home, assetPath(version, '')), warn)
      : found;
    for (const file of [path, ...files]) paths.add(file);
    const requirements = requirementsOf(release, selected);
    const requires = requirements.map(({ reference }) => reference);
    const imports = [...(modules ?? [])].flatMap(([specifier, graph]) => [
      [specifier, graph.entry] as const,
      ...graph.imports,
    ]);

    const fields = {
      name,
      ...(homepage && { homepage }),
      version,
      license: licence.list,
      mime: kind === 'js' ? 'text/javascript' : 'text/css',
      checksum: pkg.checksum(path).text,
      filepath: filepathOf(path),
      ...(stemOf(path).isMin && { minified: true }),
      srcurl: urlOf(path),
      ...(modules && { type: 'module' }),
      ...(requires.length > 0 && { requires: { [modules ? 'modules' : 'js']: requires } }),
      ...(modules && {
        imports: Object.fromEntries(imports.map(([specifier, file]) => [specifier, filepathOf(file)])),
      }),
      ...(files.length > 0 && {
        files: Object.fromEntries(files.map((file) => [filepathOf(file), pkg.checksum(file).text])),
      }),
      npm: { name: pkg.name, path },
    };
    const made = [path, ...files].filter((file) => pkg.made(file));
    const notes = {
      ...storeChoices(release.choices),
      ...(licence.expression !== licence.list[0]?.name && { license: licence.expression }),
      ...(requires.length > 0 && {
        ranges: Object.fromEntries(requirements.map(({ provider, range }) => [formatId(provider.id), range])),
      }),
      ...(made.length > 0 && {
        made: Object.fromEntries(made.map((file) => [filepathOf(file), pkg.made(file)])),
      }),
    };
    const all = { ...fields, ...(modules && staticImportsOf(pkg, modules, filepathOf, fields)) };
    return { kind, name, variant, version, fields: sealed(all, notes), selected, requires };
  });
  for (const path of leadingScripts(release)) companions.warnOfMissedFiles(path, paths);
  return { release, licence: licence.expression, dists, paths };
}

/**
 * The scripts that a page is likely to load: the main ones, and those of the bundle or of `--file`. Of a script and its
 * minified twin, only one is listed.
 */
function leadingScripts({ pkg, selectedFiles, selection, choices }: Release): string[] {
  const named = new Set([
    ...(selection.bundle.js ?? []),
    ...[...matchGlobs(pkg, choices.file).values()].flat(),
  ]);
  const scripts = selectedFiles.filter(
    ({ kind, path, mainVariant }) => kind === 'js' && (mainVariant !== undefined || named.has(path)),
  );
  return [...new Map(scripts.map(({ path, name, modules }) => [`${name} ${!modules}`, path])).values()];
}
