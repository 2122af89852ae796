import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import type picomatch from 'picomatch';
import { encodePath } from '../descriptor/url.js';
import type { FileResource } from '../resource/file-resource.js';
import { makeResource, mimeOfFile } from '../resource/make-resource.js';
import { decode } from '../support/decode-text.js';
import { AssetryError, isFileError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { lazy } from '../support/lazy.js';
import { remember } from '../support/maps.js';
import { isSegment } from '../support/paths.js';
import { linkedUrls } from '../syntax/css/stylesheet.js';
import { relativeTarget } from '../syntax/urls.js';
import type { FileChecksums } from './file-checksums.js';
import { unknownPackage } from './not-found.js';
import type { ProductIndex } from './product-index.js';

const matcher = lazy<typeof picomatch>(() => require('picomatch'));

const IN_ASSETS = /^([^/]+\/[^/]+)\/assets\//;

/** What is public besides each package's `assets/`. */
export interface Exposure {
  /** Globs of `vendor/package/path`. */
  readonly globs: readonly string[];
  /** The `vendor://` URLs that a config names. */
  readonly named: readonly string[];
}

/** `vendor/package/path` from a `vendor://` URL, or null where it is not one or has a hidden or empty segment. */
function parseVendorUrl(url: string): string | null {
  const [, vendor, name, written] = /^vendor:\/\/([^/]+)\/([^/]+)\/(.+)$/is.exec(url) ?? [];
  const path = `${vendor?.toLowerCase()}/${name?.toLowerCase()}/${relativeTarget(written ?? '')?.path ?? ''}`;
  return written !== undefined && path.split('/').every(isSegment) ? path : null;
}

/** Finds a package's files by `vendor/package/path`, without a descriptor, and says which of them are public. */
export class PackageFiles {
  readonly #products: ProductIndex;
  readonly #checksums: FileChecksums;
  readonly #prefix: string;
  readonly exposure: Exposure;
  readonly #globs: readonly string[];
  readonly #resources = new Map<string, FileResource>();
  #matches: ((path: string) => boolean) | undefined;
  #named: ReadonlySet<string> | undefined;

  constructor(products: ProductIndex, checksums: FileChecksums, prefix: string, exposure: Exposure) {
    this.#products = products;
    this.#checksums = checksums;
    this.#prefix = prefix;
    this.exposure = exposure;
    this.#globs = exposure.globs.map(tidyGlob).filter((glob) => glob !== '' && glob !== '!');
  }

  /** The file on disk. Null where there is none, or it is hidden, a descriptor or a link out of its package. */
  find(path: string): string | null {
    const [vendor = '', name = '', ...steps] = path.split('/');
    if (steps.length === 0 || !steps.every(isSegment)) return null;
    const folders = this.#products.product(vendor, name)?.folders;
    const file = folders?.find(steps.join('/'));
    // A link with a harmless name must not reveal a private file, so both paths are checked.
    const real = file && folders?.realInnerPath(file);
    const isPrivate = (inner: string): boolean => /(?:^|\/)\.|^etc\/[^/]*\.json(?:\.dist)?$/i.test(inner);
    return file && real && !isPrivate(real) && !isPrivate(steps.join('/')) ? file : null;
  }

  /** The decoded path of a file's URL without the prefix, or null where it is not public. */
  publicPath(path: string): string | null {
    if (IN_ASSETS.test(path)) return path.replace(IN_ASSETS, '/assets/$1/');
    return this.isExposed(path) ? `/vendor/${path}` : null;
  }

  /** Whether a file is public under `/vendor/`. That can include a file in `assets/`, if an exposed stylesheet names it. */
  isExposed(path: string): boolean {
    this.#matches ??= this.#globs.length > 0 ? globMatcher(this.#globs) : () => false;
    return this.#matches(path) || this.named().has(path);
  }

  /** False where no glob can match a file of a package, which then need not be searched. */
  mayExpose(id: string): boolean {
    return this.#globs.some((glob) => {
      const { base } = matcher().scan(glob);
      return (
        !glob.startsWith('!') && (base === '' || `${id}/`.startsWith(`${base}/`) || base.startsWith(`${id}/`))
      );
    });
  }

  /** The files outside `assets/` that the config names, and all that their stylesheets refer to. */
  named(): ReadonlySet<string> {
    this.#named ??= new Set(
      postOrder(
        this.exposure.named
          .flatMap((url) => parseVendorUrl(url) ?? [])
          .filter((path) => !IN_ASSETS.test(path)),
        (path) => this.#linkedFrom(path),
      ),
    );
    return this.#named;
  }

  /** @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND` or `ERR_NOT_EXPOSED` */
  resource(url: string): FileResource {
    const missing = (advice: string): AssetryError =>
      new AssetryError('ERR_RESOURCE_NOT_FOUND', `No file matches ${quote(url)}. ${advice}`);
    const path = parseVendorUrl(url);
    if (path === null)
      throw missing(
        'Write vendor://VENDOR/PACKAGE/PATH. No folder or file in the path may start with a dot.',
      );
    return remember(this.#resources, path, () => {
      const [vendor = '', name = ''] = path.split('/');
      const product = this.#products.product(vendor, name);
      if (!product) throw missing(unknownPackage(`${vendor}/${name}`, this.#products.packageIds()));
      const file = this.find(path);
      if (file === null) {
        this.#products.tracker?.trackAbsence(() => this.find(path) === null);
        throw missing(`The package ${vendor}/${name} has no such file that can be served. Correct the path.`);
      }
      const publicPath = this.publicPath(path);
      if (publicPath === null) {
        throw new AssetryError(
          'ERR_NOT_EXPOSED',
          `${quote(url)} is outside the package's assets/ folder, so it is not public. Add ${quote(path)} or a glob for it to the "expose" option.`,
        );
      }
      const checksum = this.#checksums.inPackage(product, file);
      return makeResource({
        url: encodePath(publicPath),
        prefix: this.#prefix,
        mime: mimeOfFile(file),
        checksum,
        file,
        descriptor: null,
        origin: url,
      });
    });
  }

  #linkedFrom(path: string): string[] {
    const file = mimeOfFile(path) === 'text/css' ? this.find(path) : null;
    if (file === null) return [];
    this.#products.tracker?.trackFile(file);
    const home = `${path.split('/', 2).join('/')}/`;
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      // A stylesheet that cannot be read exposes nothing more, which is the safe side.
      if (isFileError(error)) return [];
      throw error;
    }
    // A guessed encoding needs no warning here: the server and `publish` give one.
    return linkedUrls(decode(bytes).text)
      .flatMap((url) => relativeTarget(url) ?? [])
      .map((target) => posix.join(posix.dirname(path), target.path))
      .filter((linked) => linked.startsWith(home));
  }
}

/** Normalises a glob to the form `vendor/package/path`, however it was written. */
function tidyGlob(glob: string): string {
  return glob
    .trim()
    .replaceAll('\\', '/')
    .replace(/^(!?)(?:vendor:\/\/|\.?\/)?(?:@(?!\())?/i, '$1')
    .replace(/^!?[\w.-]+\/(?:[\w.-]+\/)?/, (id) => id.toLowerCase());
}

/** A glob that starts with `!` excludes files. It goes into `ignore`, since in the list it would match all other files. */
function globMatcher(globs: readonly string[]): (path: string) => boolean {
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  return matcher()(
    globs.filter((glob) => !glob.startsWith('!')),
    { ignore },
  );
}
