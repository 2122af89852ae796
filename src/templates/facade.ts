import { Page } from '../page/page.js';

/** The `View` behind a facade. Importing that type would make a cycle. */
interface Delegate {
  readonly real: Page;
  call(name: string, args: readonly unknown[]): unknown;
}

type Fields = Record<string | symbol, unknown>;

const METHODS = new Set(Object.getOwnPropertyNames(Page.prototype).filter((name) => name !== 'constructor'));
const printNothing = (): string => '';

/**
 * Makes a page's methods own properties that need no `this`, since Handlebars can call no others. Each is made on first
 * use, because a request calls only a few of them.
 */
class OwnMethods implements ProxyHandler<Fields> {
  readonly #delegate: Delegate;

  constructor(delegate: Delegate) {
    this.#delegate = delegate;
  }

  get(fields: Fields, name: string | symbol): unknown {
    this.#define(fields, name);
    return fields[name];
  }

  getOwnPropertyDescriptor(fields: Fields, name: string | symbol): PropertyDescriptor | undefined {
    this.#define(fields, name);
    return Object.getOwnPropertyDescriptor(fields, name);
  }

  has(fields: Fields, name: string | symbol): boolean {
    return name === 'nonce' || name in fields;
  }

  ownKeys(fields: Fields): (string | symbol)[] {
    for (const name of ['nonce', ...METHODS]) this.#define(fields, name);
    return Reflect.ownKeys(fields);
  }

  #define(fields: Fields, name: string | symbol): void {
    if (typeof name !== 'string' || Object.hasOwn(fields, name)) return;
    if (name === 'nonce') fields.nonce = this.#delegate.real.nonce;
    else if (METHODS.has(name))
      fields[name] = (...args: unknown[]): unknown => this.#delegate.call(name, args);
  }
}

/** The `page` that templates get. It forwards each call, and prints as '', so `{{ page.add('ui') }}` writes nothing. */
export function facadeOf(delegate: Delegate): Page {
  const fields: Fields = Object.create(Page.prototype);
  fields.toString = printNothing;
  return new Proxy(fields, new OwnMethods(delegate)) as unknown as Page;
}
