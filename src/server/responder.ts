import type { Catalog } from '../catalog/catalog.js';
import type { ResourceManager } from '../catalog/resource-manager.js';
import { contentVersion, type Project } from '../config/project.js';
import type { FileResource } from '../resource/file-resource.js';
import { type AssetryError, messageOf } from '../support/errors.js';
import { FileCache } from './content/file-cache.js';
import { algorithmFor, mismatch, outdated } from './content/verify.js';
import { ErrorReporter } from './error-reporter.js';
import { type HeaderFields, type HttpReply, type HttpRequest, refusal } from './http/message.js';
import { Representation } from './http/representation.js';
import { decodeSteps, MAX_PATH_LENGTH } from './http/request-target.js';
import { PrefixCheck } from './prefix-check.js';
import type { PublicFile } from './urls/public-file.js';
import { PublicUrls } from './urls/public-urls.js';

/** How long a prepared reply is reused before the file is checked again. */
const TRUST_MS = 1000;
/** Clients can spell one path in endless ways, so the cache of prepared replies needs a limit. */
const MOST_PREPARED = 4096;

interface ResponderSettings {
  readonly cors: boolean;
  readonly cacheSize: number;
  readonly onError: (error: AssetryError) => void;
  /** Called for each requested file. Setting it also makes every request check the disk. */
  readonly onFile?: (file: PublicFile, request: HttpRequest) => void;
  /** Called for each request that gets a 500. */
  readonly onFault?: (request: HttpRequest, error: unknown) => void;
}

/** A request's path, or the resource that the application's own route has chosen. */
type Wanted = string | FileResource;

/** Turns a request into a reply. The adapters in `http/` connect it to Node, Koa and `fetch`. */
export class Responder {
  readonly prefixCheck: PrefixCheck;
  readonly #resources: ResourceManager;
  readonly #urls: PublicUrls;
  readonly #contents: FileCache;
  readonly #errors: ErrorReporter;
  readonly #common: HeaderFields;
  readonly #onFile: ResponderSettings['onFile'];
  readonly #onFault: ResponderSettings['onFault'];
  #catalog: Catalog;
  #prepared = new Map<Wanted, Representation>();
  #expires = 0;

  constructor(resources: ResourceManager, project: Project | null, settings: ResponderSettings) {
    this.#resources = resources;
    this.#catalog = resources.catalog;
    this.#onFile = settings.onFile;
    this.#onFault = settings.onFault;
    this.#errors = new ErrorReporter(settings.onError);
    this.#urls = new PublicUrls(resources, project, this.report);
    this.prefixCheck = new PrefixCheck(resources, (path) => this.#urls.find(path) !== null, this.report);
    // Prepared replies keep their bytes in memory, so they are dropped whenever the cache evicts a file.
    this.#contents = new FileCache(settings.cacheSize, () => this.#prepared.clear());
    this.#common = {
      'X-Content-Type-Options': 'nosniff',
      ...(settings.cors && { 'Access-Control-Allow-Origin': '*' }),
    };
  }

  /** The reply when there is no such file and no next handler. */
  decline(request: HttpRequest): HttpReply {
    return refusal(request.path.length > MAX_PATH_LENGTH ? 414 : 404, request, this.#common);
  }

  /** Whether another deployed version may have a file at this path. If so, its 404 must not be cached. */
  mayExistElsewhere({ path }: HttpRequest): boolean {
    return this.#urls.mayExistElsewhere(decodeSteps(path));
  }

  isHashedName({ path }: HttpRequest): boolean {
    return this.#urls.isHashedName(decodeSteps(path));
  }

  readonly report = (error: unknown): void => this.#errors.report(messageOf(error), error);

  /** Null for a path that assetry does not serve. It neither throws nor rejects. */
  answer(request: HttpRequest, wanted: Wanted = request.path): HttpReply | Promise<HttpReply> | null {
    const reads = request.method === 'GET' || request.method === 'HEAD';
    try {
      const known = this.#stillPrepared().get(wanted);
      if (reads && known?.isCurrent(this.#catalog)) return this.#reply(known, request);

      const file = this.#find(wanted);
      if (!file && !(typeof wanted === 'string' && this.#urls.isReserved(decodeSteps(wanted)))) return null;
      if (!reads) return refusal(405, request, { ...this.#common, Allow: 'GET, HEAD' });
      if (file) this.#onFile?.(file, request);
      return file ? this.#prepare(wanted, file, request, true) : this.decline(request);
    } catch (error) {
      return this.#fail(null, error, request);
    }
  }

  #stillPrepared(): Map<Wanted, Representation> {
    const { catalog } = this.#resources;
    const now = performance.now();
    if (now > this.#expires || catalog !== this.#catalog || this.#prepared.size >= MOST_PREPARED) {
      this.#catalog = catalog;
      this.#prepared = new Map();
      this.#expires = this.#onFile ? 0 : now + TRUST_MS;
    }
    return this.#prepared;
  }

  #find(wanted: Wanted): PublicFile | null {
    if (typeof wanted !== 'string') return this.#urls.fileOf(wanted);
    return wanted.length > MAX_PATH_LENGTH ? null : this.#urls.find(decodeSteps(wanted));
  }

  async #prepare(
    wanted: Wanted,
    file: PublicFile,
    request: HttpRequest,
    mayReload: boolean,
  ): Promise<HttpReply> {
    // Taken before the read. If that is slow, its result goes into a map that has expired, and is not reused.
    const prepared = this.#prepared;
    if (file.fault) return this.#fail(null, file.fault, request);
    try {
      const content = await this.#contents.get(file.realPath, algorithmFor(file));
      const type = await content.contentType(file.mime);
      const { catalog } = this.#resources;
      const computed = catalog.checksums.computed(file.path);
      const stale = outdated(file, content.source, computed);
      if (stale && catalog.tracker && mayReload) {
        // The file has changed and `watch` has not noticed yet. Reloading updates the integrity in the tags.
        this.#resources.reload();
        this.#stillPrepared();
        const again = this.#find(wanted);
        return again ? this.#prepare(wanted, again, request, false) : this.decline(request);
      }
      // The hash in the URL is not this file's. That is a 404, unless this site's own tags use that hash.
      const isOther = file.fingerprint !== null && file.fingerprint !== contentVersion(content.source.digest);
      if (isOther && !(computed && file.fingerprint === contentVersion(computed)))
        return this.decline(request);
      const fault = mismatch(file, content.source) ?? (file.fingerprint === null || isOther ? stale : null);
      if (fault) throw fault;

      this.#errors.forget(faultKey(file));
      const onInterrupt = (error: unknown): void => this.#errors.report(faultKey(file), error);
      const representation = new Representation(file, content, type, computed, this.#common, onInterrupt);
      if (content.isCached) prepared.set(wanted, representation);
      return this.#reply(representation, request);
    } catch (error) {
      return this.#fail(file, error, request);
    }
  }

  #reply(representation: Representation, request: HttpRequest): HttpReply | Promise<HttpReply> {
    const reply = representation.reply(request);
    return reply instanceof Promise
      ? reply.catch((error) => this.#fail(representation.file, error, request))
      : reply;
  }

  #fail(file: PublicFile | null, error: unknown, request: HttpRequest): HttpReply {
    this.#errors.report(file ? faultKey(file) : messageOf(error), error);
    this.#onFault?.(request, error);
    return refusal(500, request, this.#common);
  }
}

function faultKey({ path, checksum }: PublicFile): string {
  return `${path} ${checksum?.text}`;
}
