import { Page } from '../page/page.js';

/** What does the work of a facade. */
interface Delegate {
  readonly real: Page;
  call(name: string, args: readonly unknown[]): unknown;
}

type Fields = Record<string | symbol, unknown>;

const METHODS = new Set(Object.getOwnPropertyNames(Page.prototype).filter((name) => name !== 'constructor'));
const printNothing = (): string => '';

/** Handlebars calls only an object's own methods, and with another `this`. Each is bound on first use, since a page uses few. */
class OwnMethods implements ProxyHandler<Fields> {
  readonly #delegate: Delegate;

  constructor(delegate: Delegate) {
    this.#delegate = delegate;
  }

  get(fields: Fields, name: string | symbol): unknown {
    this.#supply(fields, name);
    return fields[name];
  }

  getOwnPropertyDescriptor(fields: Fields, name: string | symbol): PropertyDescriptor | undefined {
    this.#supply(fields, name);
    return Object.getOwnPropertyDescriptor(fields, name);
  }

  has(fields: Fields, name: string | symbol): boolean {
    return name === 'nonce' || name in fields;
  }

  ownKeys(fields: Fields): (string | symbol)[] {
    for (const name of ['nonce', ...METHODS]) this.#supply(fields, name);
    return Reflect.ownKeys(fields);
  }

  #supply(fields: Fields, name: string | symbol): void {
    if (typeof name !== 'string' || Object.hasOwn(fields, name)) return;
    if (name === 'nonce') fields.nonce = this.#delegate.real.nonce;
    else if (METHODS.has(name))
      fields[name] = (...args: unknown[]): unknown => this.#delegate.call(name, args);
  }
}

/** A page for templates, which prints as nothing and passes each call on. */
export function facadeOf(delegate: Delegate): Page {
  const fields: Fields = Object.create(Page.prototype);
  fields.toString = printNothing;
  return new Proxy(fields, new OwnMethods(delegate)) as unknown as Page;
}
