import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ResourceManager } from '../catalog/resource-manager.js';
import { isLocalUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import type { HttpRequest } from './http/message.js';
import { decodeSteps } from './http/request-target.js';
import { below } from './urls/public-file.js';
import { folderPath } from './urls/site-folders.js';

const SCRIPT_OR_STYLESHEET = /\.(?:[cm]?js|css)$/;
const HAS_EXTENSION = /\.[^/]+$/;

/**
 * Reports, once, a prefix that does not fit the path at which the app runs. Otherwise only the browser would see the 404s.
 * It waits for the app's own answer, since other middleware may well serve such a request.
 */
export class PrefixCheck {
  readonly #resources: ResourceManager;
  readonly #isOurs: (path: string) => boolean;
  readonly #report: (error: AssetryError) => void;
  #hasReported = false;
  /** Whether a request has come through a mount point that lets requests for the files through. */
  #isReachable = false;

  /** @param isOurs Whether the server has a file at a decoded path that starts with the whole prefix. */
  constructor(
    resources: ResourceManager,
    isOurs: (path: string) => boolean,
    report: (error: AssetryError) => void,
  ) {
    this.#resources = resources;
    this.#isOurs = isOurs;
    this.#report = report;
  }

  /** Follows a request that the server has no file for, until the app has answered it. */
  watch({ path }: HttpRequest, response: ServerResponse): void {
    if (this.#hasReported) return;
    // Only Express says where a middleware is mounted.
    const { baseUrl: mount = '' } = (response.req ?? {}) as IncomingMessage & { baseUrl?: string };
    if (!this.#isReachable && this.#isOutOfReach(mount) && !HAS_EXTENSION.test(path))
      response.once('finish', () => [200, 304].includes(response.statusCode) && this.#tellOfMount(mount));
    else if (this.#mayBeStripped(path))
      response.once('finish', () => response.statusCode === 404 && this.#tellOfProxy(decodeSteps(path)));
  }

  /** The same for a fetch server, which has the app's answer in hand. */
  inspect({ path }: HttpRequest, answer: unknown): void {
    const status = (answer as Partial<Response> | undefined)?.status;
    if (status === 404 && !this.#hasReported && this.#mayBeStripped(path))
      this.#tellOfProxy(decodeSteps(path));
  }

  #mayBeStripped(path: string): boolean {
    return this.#resources.catalog.prefix !== '' && SCRIPT_OR_STYLESHEET.test(path);
  }

  #isOutOfReach(mount: string): boolean {
    const { catalog, strippedPrefix } = this.#resources;
    const whole = folderPath(catalog.prefix);
    // A CDN has the files, and may get them from anywhere.
    this.#isReachable =
      !isLocalUrl(`${catalog.prefix}/`) ||
      [whole, whole.slice(strippedPrefix.length)].some(
        (prefix) => below(decodeSteps(mount).toLowerCase(), `${prefix.toLowerCase()}/`) !== null,
      );
    return !this.#isReachable;
  }

  #tellOfMount(mount: string): void {
    const { prefix } = this.#resources.catalog;
    this.#tell(
      `assetry's server is mounted at ${quote(mount)}, but the URLs in its tags start with ${quote(`${prefix}/`)}, so requests for the files do not reach it. Set the prefix to ${quote(mount + prefix)}, or mount the server at the root of the app.`,
    );
  }

  #tellOfProxy(path: string): void {
    const prefix = folderPath(this.#resources.catalog.prefix);
    const steps = prefix.split('/');
    const stripped = steps
      .map((_, index) => steps.slice(0, index + 1).join('/'))
      .find((start) => start !== '' && below(prefix, start + path) !== null && this.#has(start + path));
    if (stripped === undefined) return;
    this.#tell(
      `A request for ${quote(path)} got a 404, but the file is at ${quote(stripped + path)}. If a proxy takes ${quote(stripped)} off each path, set "strippedPrefix" to ${quote(stripped)}. If not, put that before the URL where the page names it.`,
    );
  }

  #has(path: string): boolean {
    try {
      return this.#isOurs(path);
    } catch {
      // This may run in a listener, where an error would end the process. A request for that path reports the fault.
      return false;
    }
  }

  #tell(message: string): void {
    if (this.#hasReported) return;
    this.#hasReported = true;
    this.#report(new AssetryError('ERR_INVALID_PREFIX', message));
  }
}
