import { homedir } from 'node:os';
import validRange from 'semver/ranges/valid.js';
import { MAX_VERSION_LENGTH } from '../../descriptor/version.js';
import { AssetryError, codeOf, quote } from '../../support/errors.js';
import { absolutePath, entryType, isSegment } from '../../support/paths.js';

/** A package on the registry. */
export interface RegistrySpec {
  readonly name: string;
  /** A version, a range or a tag. */
  readonly wanted: string;
}

/** `NAME@VERSION/SUBPATH`, as in the URL of a CDN. */
export interface SubpathSpec extends RegistrySpec {
  readonly subpath: string;
  /** The spec as it was typed, if it could also be GitHub's `USER/REPOSITORY`. */
  readonly shorthand: string | null;
}

/** What `add` is given: a package on the registry, or the absolute path of a tarball or folder. */
export type Spec = RegistrySpec | SubpathSpec | { readonly path: string };

/** Matches all versions. `npm view` would read `*` as the default tag. */
export const EVERY_VERSION = '>=0.0.0-0';

export function formatSpec({ name, wanted }: RegistrySpec): string {
  return wanted === '*' ? name : `${name}@${wanted}`;
}

export const NO_REPOSITORY =
  "is neither a folder here nor a package's name. If it is a git repository, build it yourself and add the folder: assetry refuses one, since npm would run its scripts. If it is a scoped package, write @SCOPE/NAME.";

const TARBALL = /\.(?:tgz|tar\.gz|tar)$/i;
const PATH = /^(?:\.|[/\\]|~[/\\]|[a-z]:[/\\]|file:)/i;

/** Whether npm takes the text as a name on the registry, and never as an option, a path or a repository. */
export function isPackageName(text: string): boolean {
  return (
    text.length <= 214 &&
    (/^@[\w~][\w.~-]*\/[\w~-][\w.~-]*$/.test(text) ||
      (/^[a-z\d][\w.~-]*$/i.test(text) && !TARBALL.test(text)))
  );
}

/** Null where `wanted` is a path, a URL or a repository. Follows an `npm:` alias. */
export function registrySpec(name: string, wanted: string): RegistrySpec | null {
  const text = wanted.trim() || '*';
  if (text.length > MAX_VERSION_LENGTH) return null;
  if (text.startsWith('npm:')) return registrySpec(...splitName(text.slice(4)));
  const isVersion = /^[a-z][\w.-]*$/i.test(text) || validRange(text) !== null;
  return isPackageName(name) && isVersion && !TARBALL.test(text) ? { name, wanted: text } : null;
}

/** A bare name means `*`, not `latest`. npm then follows its `tag` setting and avoids deprecated releases. */
function splitName(text: string): [name: string, wanted: string] {
  const at = text.indexOf('@', 1);
  return at < 0 ? [text, '*'] : [text.slice(0, at), text.slice(at + 1) || '*'];
}

function subpathSpec(text: string): SubpathSpec | null {
  const steps = text.split('/');
  const length = text.startsWith('@') ? 2 : 1;
  const spec = registrySpec(...splitName(steps.slice(0, length).join('/')));
  const rest = steps.slice(length);
  if (!spec || rest.length === 0 || !rest.every(isSegment) || /[#:*?]|\.git$/.test(text)) return null;
  const hasVersion = spec.wanted !== '*' && validRange(spec.wanted) !== null;
  const isAmbiguous = rest.length === 1 && !hasVersion && (length === 1 || spec.wanted !== '*');
  return { ...spec, subpath: rest.join('/'), shorthand: isAmbiguous ? text : null };
}

/** @throws {AssetryError} `ERR_INVALID_SPEC` */
export function parseSpec(written: string): Spec {
  const text = written.trim();
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_SPEC', `${quote(text)} ${cause}`);
  if (text.includes('\0')) throw refuse('contains a control character. Remove it.');
  if (PATH.test(text)) {
    const path = text.replace(/^file:(?!\/\/\/)/i, '').replace(/^~(?=[/\\])/, () => homedir());
    try {
      return { path: absolutePath(path) };
    } catch (error) {
      if (!(error instanceof URIError || codeOf(error)?.startsWith('ERR_INVALID_'))) throw error;
      throw refuse('is not a path. Name a tarball or a folder, such as ./node_modules/NAME.');
    }
  }
  const [name, wanted] = splitName(text);
  const spec = registrySpec(name, wanted);
  if (spec) return spec;
  if (text !== '' && !text.includes(':') && (TARBALL.test(text) || entryType(text) !== null))
    return { path: absolutePath(text) };

  if (wanted.length > MAX_VERSION_LENGTH)
    throw refuse(`has a version longer than the limit of ${MAX_VERSION_LENGTH} characters. Shorten it.`);
  if (/(?:^|@)https?:\/\/.*\.(?:tgz|tar\.gz)$/i.test(text))
    throw refuse('is a URL, which has no integrity to check. Download the tarball, and add that file.');
  if (text.startsWith('npm/'))
    throw refuse(
      `is a product's name, but add takes the name of the npm package. Did you mean ${quote(text.slice(4))}?`,
    );
  const withSubpath = subpathSpec(text);
  if (withSubpath) return withSubpath;
  if (/(?:^|@)(?:git|ssh:|https?:|gist:|bitbucket:).*[:/]|^[^@]+\/|.@[^@]+\//i.test(text)) {
    throw refuse(NO_REPOSITORY);
  }
  throw refuse('is not a package. Write NAME, NAME@VERSION, or the path of a tarball or folder.');
}
