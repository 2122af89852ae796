import { isIP } from 'node:net';
import { AssetryError, quote } from '../support/errors.js';

/** Gives a request's header by its name in lower case. */
export type HeaderOf = (name: string) => string | undefined;

/** Who may read what is built in development, which holds the sources. */
export class Access {
  readonly #hosts: readonly string[];
  readonly #origins: readonly string[];

  /** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
  constructor(hosts: readonly string[], origins: readonly string[]) {
    this.#hosts = hosts.map(
      (host) => urlOf(`http://${host}`)?.hostname ?? refuse('hosts', host, 'shop.test'),
    );
    this.#origins = origins.map((origin) => {
      const url = /^https?:\/\//i.test(origin) ? urlOf(origin) : null;
      return url?.origin ?? refuse('origins', origin, 'http://localhost:5173');
    });
  }

  /** Why a request is refused, with the fix. Null if it is allowed. */
  refusalOf(header: HeaderOf): string | null {
    const host = urlOf(`http://${header('host') ?? ''}`);
    // DNS rebinding: another site can point its own name at this machine, and would then pass the origin check.
    if (!host || !this.#isOwn(host.hostname))
      return `The development server does not answer the host ${quote(host?.hostname ?? '')}. If it is yours, add it to the option "hosts".`;

    const origin = header('origin');
    const site = header('sec-fetch-site');
    // A plain script tag of another site sends no Origin.
    const asker = origin ?? urlOf(header('referer') ?? '')?.origin;
    const url = urlOf(asker ?? '');
    const isSame = site
      ? site === 'same-origin' || site === 'none'
      : asker === undefined || url?.host === host.host || this.#hosts.includes(url?.hostname ?? '');
    if (isSame || this.#origins.includes(asker ?? '')) return null;
    return `The development server does not answer the origin ${quote(asker ?? site)}. If it is yours, add it to the option "origins".`;
  }

  /** The headers that let a listed origin read an answer. */
  corsFor(header: HeaderOf): Record<string, string> {
    const origin = header('origin') ?? '';
    return this.#origins.includes(origin) ? { 'Access-Control-Allow-Origin': origin, Vary: 'Origin' } : {};
  }

  #isOwn(name: string): boolean {
    if (name === 'localhost' || name.endsWith('.localhost') || isIP(name.replace(/^\[|\]$/g, '')) !== 0)
      return true;
    return this.#hosts.includes(name);
  }
}

function urlOf(text: string): URL | null {
  return URL.canParse(text) ? new URL(text) : null;
}

function refuse(option: string, value: string, example: string): never {
  throw new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `${quote(value)} is not valid in the option ${option}. Write it like "${example}".`,
  );
}
