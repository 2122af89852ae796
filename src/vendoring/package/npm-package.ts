import { closeSync, openSync, readSync } from 'node:fs';
import { posix } from 'node:path';
import validVersion from 'semver/functions/valid.js';
import { Checksum } from '../../descriptor/checksum.js';
import { MAX_CHECKED_BYTES, misreadByBrowsers } from '../../support/browser-encoding.js';
import { decode, decodeText } from '../../support/decode-text.js';
import { markedEncoding } from '../../support/encodings.js';
import { AssetryError, isFileError, messageOf, quote } from '../../support/errors.js';
import { groupBy, remember } from '../../support/maps.js';
import { isSegment } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import { reportWarning } from '../../support/warnings.js';
import { isPackageName } from '../npm/spec.js';
import { MAX_TEXT_BYTES } from './limits.js';

/** A file's bytes, or the place on disk where they are. */
export type FileData = Buffer | { readonly path: string; readonly size: number };

/** The origin of a generated file. Descriptors store it in `x-assetry.made`. */
export interface Made {
  /** The tool, with its version where that decides the bytes: `assetry`, `esbuild@0.25.0`. */
  readonly by: string;
  /** The package's files that went into it. */
  readonly from: readonly string[];
}

/** How a package depends on another. */
interface DeclaredDependency {
  readonly range: string;
  readonly optional: boolean;
}

/** How much is read from each end of a file that is larger than `MAX_TEXT_BYTES`. */
const END_BYTES = 256 * 1024;

/** One release of an npm package, wherever it came from. Paths have forward slashes and no leading `./`. */
export class NpmPackage {
  readonly name: string;
  readonly version: string;
  /** Its package.json, of which only the name and version are checked. */
  readonly manifest: Readonly<Record<string, unknown>>;
  /** Sorted. Hidden files and bundled packages are not among them, since they are never served. */
  readonly paths: readonly string[];
  readonly #files: Map<string, FileData>;
  readonly #made = new Map<string, Made>();
  readonly #byFolder: ReadonlyMap<string, string[]>;
  readonly #checksums = new Map<string, Checksum>();

  /** @throws {AssetryError} `ERR_INVALID_PACKAGE` */
  constructor(
    files: ReadonlyMap<string, FileData>,
    origin: string,
    /** Where it was read from, if from a folder. */
    readonly folder: string | null = null,
  ) {
    this.#files = new Map(
      [...files].filter(([path]) => path.split('/').every(isSegment) && !/\p{Cc}/u.test(path)),
    );
    this.paths = [...this.#files.keys()].sort();
    this.#byFolder = groupBy(this.paths, (path) => posix.dirname(path));

    const refuse = (cause: string): AssetryError =>
      new AssetryError('ERR_INVALID_PACKAGE', `${origin} ${cause}`);
    if (!this.has('package.json'))
      throw refuse("has no package.json. Name a package's own folder or tarball.");
    let manifest: unknown;
    try {
      manifest = JSON.parse(
        decodeText(this.#start('package.json'), `${origin}: package.json`, reportWarning),
      );
    } catch (error) {
      if (!(error instanceof SyntaxError || isFileError(error))) throw error;
      throw refuse(`has a package.json that cannot be read (${messageOf(error)}). Correct it.`);
    }
    this.manifest = isRecord(manifest) ? manifest : {};
    this.name = this.field('name') ?? '';
    this.version = validVersion(this.field('version'), true) ?? '';
    if (!isPackageName(this.name))
      throw refuse(
        `has the name ${quote(this.name)} in its package.json, which npm does not allow. Correct it.`,
      );
    if (!this.version) throw refuse('has no version such as "1.2.3" in its package.json. Correct it.');
  }

  get label(): string {
    return `${this.name}@${this.version}`;
  }

  /** A field of package.json, if it is a string that is not empty. */
  field(name: string): string | null {
    const value = this.manifest[name];
    return typeof value === 'string' && value.trim() ? value.trim() : null;
  }

  /** Null for a package that it does not declare. */
  dependency(name: string): DeclaredDependency | null {
    const listed = (field: string): unknown => {
      const list = this.manifest[field];
      return isRecord(list) && Object.hasOwn(list, name) ? list[name] : undefined;
    };
    const [own, peer, spare] = ['dependencies', 'peerDependencies', 'optionalDependencies'].map(listed);
    const meta = listed('peerDependenciesMeta');
    const isOptionalPeer = own === undefined && isRecord(meta) && meta.optional === true;
    const range = own ?? peer ?? spare ?? (isOptionalPeer ? '*' : null);
    return typeof range === 'string' ? { range, optional: isOptionalPeer || spare !== undefined } : null;
  }

  /** The names of the packages that these fields of package.json list. */
  dependencyNames(fields = ['dependencies', 'peerDependencies']): string[] {
    return fields
      .map((field) => this.manifest[field])
      .flatMap((list) => (isRecord(list) ? Object.keys(list) : []));
  }

  has(path: string): boolean {
    return this.#files.has(path);
  }

  /**
   * Adds a generated file, or replaces one. It is read like the package's own, but `paths` and `filesIn` leave it out.
   * @throws {AssetryError} `ERR_INVALID_PACKAGE` where the package ships a file at that path.
   */
  make(path: string, content: Buffer | string, made: Made): void {
    if (this.has(path) && !this.#made.has(path)) {
      const message = `${this.label} has a file ${path}, and assetry needs that path for a generated file. Copy the package, delete that file, and add the copy.`;
      throw new AssetryError('ERR_INVALID_PACKAGE', message);
    }
    this.#files.set(path, Buffer.from(content));
    this.#made.set(path, made);
    this.#checksums.delete(path);
  }

  /** Replaces a file's content. The file then counts as generated. */
  rewrite(path: string, content: Buffer): void {
    const made = this.made(path) ?? { by: 'assetry', from: [path] };
    this.#made.set(path, made);
    this.make(path, content, made);
  }

  /** Null for a file that the package ships. */
  made(path: string): Made | null {
    return this.#made.get(path) ?? null;
  }

  /** The files right inside a folder; the top one is `.`. */
  filesIn(folder: string): readonly string[] {
    return this.#byFolder.get(folder) ?? [];
  }

  content(path: string): FileData {
    return this.#files.get(path) as FileData;
  }

  size(path: string): number {
    const content = this.content(path);
    return Buffer.isBuffer(content) ? content.length : content.size;
  }

  /** Whether `text` gives only the start of the file. */
  isCut(path: string): boolean {
    return this.size(path) > MAX_TEXT_BYTES;
  }

  text(path: string): string {
    return decode(this.#start(path)).text;
  }

  /** A warning where browsers may misread the text of a script or stylesheet. */
  encodingWarning(path: string, isModule: boolean): string | null {
    const bytes = this.#read(path, 0, MAX_CHECKED_BYTES);
    return misreadByBrowsers(`${this.label}: ${path}`, bytes, isModule, this.size(path));
  }

  #start(path: string): Buffer {
    return this.#read(path, 0, this.isCut(path) ? END_BYTES : MAX_TEXT_BYTES);
  }

  tail(path: string, length = END_BYTES): string {
    const bytes = this.#read(path, Math.max(0, this.size(path) - length), length);
    const encoding = markedEncoding(this.#read(path, 0, 4));
    return encoding?.startsWith('utf-16') ? new TextDecoder(encoding).decode(bytes) : bytes.toString();
  }

  #read(path: string, from: number, most: number): Buffer {
    const content = this.content(path);
    if (Buffer.isBuffer(content)) return content.subarray(from, from + most);
    const handle = openSync(content.path, 'r');
    try {
      const bytes = Buffer.allocUnsafe(Math.min(content.size - from, most));
      return bytes.subarray(0, readSync(handle, bytes, 0, bytes.length, from));
    } finally {
      closeSync(handle);
    }
  }

  checksum(path: string): Checksum {
    return remember(this.#checksums, path, () => {
      const content = this.content(path);
      return Buffer.isBuffer(content) ? Checksum.of(content) : Checksum.ofFile(content.path);
    });
  }
}
