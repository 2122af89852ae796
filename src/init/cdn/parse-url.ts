import { decodePath } from '../../support/paths.js';
import { isPackageName, registrySpec } from '../../vendoring/npm/spec.js';
import { npmNameOfLibrary, npmNameOfRepository } from './npm-names.js';

/** A file of an npm package. Each part is validated, so that a template's text cannot inject a flag or a glob. */
export interface CdnFile {
  readonly name: string;
  /** A version, range or tag. Empty for the newest. */
  readonly version: string;
  /** Empty for the main file. */
  readonly path: string;
  /** False if the CDN's folders differ from the package's. `path` is then only the end of the path in the package. */
  readonly isWholePath: boolean;
  /** Whether the CDN makes `.min` files that the package does not have. */
  readonly minifies: boolean;
  /** Whether the CDN was asked to turn it into a module. */
  readonly isConverted: boolean;
}

/** The package's file that a URL names, and a note on what the user has to check. */
export interface ParsedUrl {
  readonly file: CdnFile | null;
  readonly note: string | null;
}

const NO_PACKAGE: ParsedUrl = {
  file: null,
  note: 'This names no package on npm. Look the library up there, or keep a copy of the file in your own folder.',
};

/** Returns a list, since a URL under jsDelivr's `/combine/` names several files. */
export function parseCdnUrl(url: string): ParsedUrl[] {
  const [, host = '', written = '', query = ''] =
    /\/\/([^/:]+)[^/]*\/((?:<\?|#\{|[^?#])*)(.*)/.exec(url) ?? [];
  const path = decodePath(written);
  if (/^cdnjs\./i.test(host))
    return [path.startsWith('ajax/libs/') ? fromLibrary(path.slice('ajax/libs/'.length)) : NO_PACKAGE];
  if (/^esm\.run$/i.test(host)) return [fromNpm(path, { minifies: true, isConverted: true })];
  if (!/jsdelivr/i.test(host))
    return [fromNpm(path, { minifies: false, isConverted: /[?&]module\b/.test(query) })];
  return (path.startsWith('combine/') ? path.slice('combine/'.length).split(',') : [path]).map(fromJsDelivr);
}

function fromJsDelivr(path: string): ParsedUrl {
  if (path.startsWith('npm/'))
    return fromNpm(path.slice('npm/'.length).replace(/\/\+esm$/, ''), {
      minifies: true,
      isConverted: path.endsWith('/+esm'),
    });
  const [, repository = '', version = '', rest = ''] =
    /^gh\/([^/]+\/[^/@]+)(?:@([^/]*))?\/?(.*)/.exec(path) ?? [];
  const name = npmNameOfRepository(repository);
  if (name) return fromCdnLayout(name, version, rest.replace(/^(?:build|dist)\//, ''));
  // Before it had `/npm/`, jsDelivr named libraries as cdnjs does.
  return /^(?!(?:gh|wp|g)\/)[^/]+\/(?:\d|latest\/)/.test(path) ? fromLibrary(path) : NO_PACKAGE;
}

function fromNpm(text: string, traits: Pick<CdnFile, 'minifies' | 'isConverted'>): ParsedUrl {
  const [, name = '', version = '', path = ''] =
    /^((?:@[^/]+\/)?[^/@]+)(?:@([^/]*))?\/?(.*)/.exec(text) ?? [];
  return checked({ name, version, path, isWholePath: true, ...traits }, text.endsWith('@'));
}

function fromLibrary(text: string): ParsedUrl {
  const [library = '', version = '', ...rest] = text.split('/');
  const known = npmNameOfLibrary(library, version);
  const { file, note } = fromCdnLayout(known ?? library.toLowerCase(), version, rest.join('/'));
  const guess = `Check that ${file?.name} on npm is the same library, since the CDN's names can differ from npm's.`;
  return { file, note: file && !known ? [guess, note ?? []].flat().join(' ') : note };
}

/** For cdnjs and GitHub, whose versions and folders differ from those of the npm package. */
function fromCdnLayout(name: string, version: string, path: string): ParsedUrl {
  // three.js calls its version 0.128 "r128".
  const onNpm = name === 'three' ? version.replace(/^r?(\d{2,})$/, '0.$1') : version.replace(/^v(?=\d)/, '');
  return checked({ name, version: onNpm, path, isWholePath: false, minifies: true, isConverted: false });
}

/**
 * Drops a version or a path that is not literal, such as `{{ version }}`, and says so in the note.
 * @param endsAtVersion Whether the URL ends in `@`, as in `'https://unpkg.com/lit@' + version`.
 */
function checked(file: CdnFile, endsAtVersion = false): ParsedUrl {
  const { name, version, path } = file;
  if (!isPackageName(name)) return NO_PACKAGE;
  const hasVersion =
    !endsAtVersion && /^[\w.+~^*<>=| -]*$/.test(version) && registrySpec(name, version) !== null;
  const hasPath = /^(?:[\w@][\w@.+~-]*(?:\/|$))*$/.test(path);
  const notes = [
    ...(hasVersion
      ? []
      : ['The URL does not spell out the version: put it after the name, as NAME@VERSION.']),
    ...(hasPath
      ? []
      : ['The URL does not spell out the file: name it with --file, unless it is the main one.']),
  ];
  return {
    file: { ...file, version: hasVersion ? version : '', path: hasPath ? path : '' },
    note: notes.join(' ') || null,
  };
}
