import { ownBuildUrl } from '../config/project.js';
import type { Site } from '../page/site.js';
import type { FileResource } from '../resource/file-resource.js';
import { mimeOfFile } from '../resource/make-resource.js';
import { needsCharset } from '../server/content/media-type.js';
import type { HeaderFields, HttpReply, HttpRequest } from '../server/http/message.js';
import { decodeSteps } from '../server/http/request-target.js';
import { PrefixCheck } from '../server/prefix-check.js';
import { Responder } from '../server/responder.js';
import { below } from '../server/urls/public-file.js';
import { folderPath } from '../server/urls/site-folders.js';
import { AssetryError, messageOf, quote } from '../support/errors.js';
import type { Access, HeaderOf } from './access.js';
import { CLIENT } from './client.generated.js';
import { EventStreams } from './event-streams.js';
import { FailedRequests, missingInPackage } from './failed-requests.js';
import { CLIENT_PATH, type LiveSettings, LiveSite } from './live-site.js';
import type { DevState, Notice } from './protocol.js';
import { Scheduler } from './scheduler.js';
import { Watcher } from './watcher.js';

const EVENTS_PATH = '@assetry/events';
const STATE_PATH = '@assetry/state';
const CACHE_SIZE = 32 * 1024 * 1024;
/** Requests that a page makes. The disk was checked when the page itself was requested, so these skip the check. */
const SUBRESOURCES = ['script', 'style', 'image', 'font', 'audio', 'video'];

/** A request, with the extra fields that the development server needs. */
export interface DevRequest extends HttpRequest {
  readonly header: HeaderOf;
  /** False once a long answer is no longer wanted. */
  isWanted(): boolean;
}

/** Answers for what is built, for the client and its events, and for all that a `ResourceServer` has. */
export class DevResponder {
  readonly prefixCheck: PrefixCheck;
  readonly #site: Site;
  readonly #access: Access;
  readonly #report: LiveSettings['report'];
  readonly #watcher: Watcher;
  readonly #scheduler: Scheduler;
  readonly #live: LiveSite;
  readonly #failed = new FailedRequests();
  readonly #streams = new EventStreams(() => this.#state());
  readonly #watched: boolean;
  /** Made anew for each config. */
  #plain: { config: unknown; responder: Responder } | undefined;

  constructor(site: Site, access: Access, settings: LiveSettings) {
    this.#site = site;
    this.#access = access;
    this.#report = settings.report;
    // Every page asks for the client, so that one file is enough to tell.
    this.prefixCheck = new PrefixCheck(
      site.resources,
      (path) => this.#builtName(path) === CLIENT_PATH,
      settings.report,
    );
    this.#watched = site.resources.catalog.tracker !== null;
    this.#watcher = new Watcher(site.project.config.root, (dependency) =>
      this.#scheduler.touched(dependency),
    );
    this.#live = new LiveSite(site, this.#watcher, settings);
    this.#scheduler = new Scheduler({
      look: (only) => {
        const outdated = this.#watcher.takeOutdated(only);
        return outdated.size === 0 ? null : this.#live.update(outdated).then(() => this.#streams.send());
      },
      isWatched: () => !this.#streams.isEmpty,
      onError: settings.report,
    });
    void this.#scheduler.run(() => this.#live.begin());
  }

  /** Resolves when all that has been saved so far is built. */
  async ready(): Promise<void> {
    await this.#scheduler.lookNow();
    // A page may name a file of a namespace that no browser has asked for yet.
    if (this.#site.resources.catalog.tracker?.hasChanged(true)) this.#site.resources.reload();
  }

  /** Null for a path that is not ours. It first waits for the build, since the app may go on to render a page. */
  async answer(request: DevRequest): Promise<HttpReply | null> {
    const path = decodeSteps(request.path);
    const name = this.#builtName(path);
    // A hashed name has only one content.
    const isFixed = name !== null && (name.startsWith('@assetry/') || this.#live.files.get(name));
    if (!isFixed && SUBRESOURCES.includes(request.header('sec-fetch-dest') ?? ''))
      await this.#scheduler.pending;
    else if (!isFixed) await this.ready();
    else if (!this.#site.project.development) await this.#scheduler.pending;
    return this.#own(path, request) ?? this.plain(request);
  }

  /** What a `ResourceServer` would answer, but never cached, so that each file that a page uses is seen and followed. */
  async plain(request: HttpRequest, resource?: FileResource): Promise<HttpReply | null> {
    const reply = await this.#responder().answer(request, resource);
    if (!reply) return null;
    const missing =
      reply.status === 404 && missingInPackage(decodeSteps(request.path), this.#site.resources.catalog);
    if (missing) this.#tell(request, missing);
    return reply.status >= 400
      ? reply
      : { ...reply, headers: { ...reply.headers, 'Cache-Control': 'no-cache' } };
  }

  decline(request: HttpRequest): HttpReply {
    return this.#responder().decline(request);
  }

  async close(): Promise<void> {
    this.#streams.close();
    this.#watcher.close();
    await this.#scheduler.stop();
    this.#live.close(this.#watched);
  }

  #tell({ path }: HttpRequest, notice: Notice): void {
    this.#failed.add(path, notice);
    this.#streams.send();
  }

  #state(): DevState {
    return { ...this.#live.state, failedRequests: this.#failed.all };
  }

  /** The path inside the output folder, with the prefix or as a proxy leaves it. */
  #builtName(path: string): string | null {
    const url = folderPath(ownBuildUrl(this.#site.project.config));
    return below(url, path) ?? below(url.slice(this.#site.resources.strippedPrefix.length), path);
  }

  #own(path: string, request: DevRequest): HttpReply | null {
    const { serviceWorker } = this.#site.project.config.build;
    const isWorker = [path, this.#site.resources.strippedPrefix + path].includes(serviceWorker?.url ?? '\0');
    const name = isWorker ? this.#live.files.outputOf(serviceWorker?.key ?? '') : this.#builtName(path);
    const bytes = name && this.#live.files.get(name)?.bytes;
    if (!name || !(bytes || [CLIENT_PATH, EVENTS_PATH, STATE_PATH].includes(name))) return null;

    const reply = (
      status: number,
      type: string,
      body: HttpReply['body'],
      more?: HeaderFields,
    ): HttpReply => ({
      status,
      headers: {
        'Content-Type': needsCharset(type) ? `${type}; charset=utf-8` : type,
        ...(body instanceof Uint8Array && { 'Content-Length': String(body.length) }),
        'Cache-Control': 'no-store, no-transform',
        'X-Content-Type-Options': 'nosniff',
        ...this.#access.corsFor(request.header),
        ...more,
      },
      body: request.method === 'HEAD' ? null : body,
    });
    const refusal = this.#access.refusalOf(request.header);
    if (refusal) {
      this.#report(new AssetryError('ERR_DEV_REFUSED', refusal));
      return reply(403, 'text/plain', Buffer.from(`${refusal}\n`));
    }
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return reply(405, 'text/plain', Buffer.from(''), { Allow: 'GET, HEAD' });
    if (bytes) return reply(200, mimeOfFile(name), bytes);
    if (name === CLIENT_PATH) return reply(200, 'text/javascript', Buffer.from(CLIENT));
    this.#scheduler.poll();
    if (name === STATE_PATH)
      return reply(200, 'application/json', Buffer.from(JSON.stringify(this.#state())));
    return reply(200, 'text/event-stream', this.#streams.open(request.isWanted), {
      'X-Accel-Buffering': 'no',
    });
  }

  #responder(): Responder {
    const { project, resources } = this.#site;
    if (this.#plain?.config === project.config) return this.#plain.responder;
    const responder = new Responder(resources, project, {
      cors: true,
      cacheSize: CACHE_SIZE,
      onError: this.#report,
      onFile: ({ realPath }, { path }) => this.#live.served.add(realPath, path),
      onFault: (request, error) =>
        this.#tell(request, {
          title: 'A file fails its integrity check',
          text: `${quote(decodeSteps(request.path))} was not sent. ${messageOf(error)}`,
        }),
    });
    this.#plain = { config: project.config, responder };
    return responder;
  }
}
