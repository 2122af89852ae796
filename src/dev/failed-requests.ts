import type { Catalog } from '../catalog/catalog.js';
import { quote } from '../support/errors.js';
import { commandLine } from '../support/shell.js';
import type { FailedRequest, Notice } from './protocol.js';

const MOST_KEPT = 50;
const RELEASE_URL = /\/assets\/([^/]+)\/([^/]+)\/([^/]+)\/(.+)$/s;

/** The most recent requests for our files that failed. */
export class FailedRequests {
  readonly #failed = new Map<string, Notice & { time: number }>();

  get all(): FailedRequest[] {
    return [...this.#failed].map(([path, { time, ...notice }]) => ({
      ...notice,
      path,
      age: performance.now() - time,
    }));
  }

  add(path: string, notice: Notice): void {
    this.#failed.delete(path);
    this.#failed.set(path, { ...notice, time: performance.now() });
    for (const oldest of [...this.#failed.keys()].slice(0, -MOST_KEPT)) this.#failed.delete(oldest);
  }
}

/** What to do about a file that a vendored package lacks. Null for any other decoded path, and for a source map. */
export function missingInPackage(path: string, catalog: Catalog): Notice | null {
  const [, vendor = '', name = '', version = '', file = ''] = RELEASE_URL.exec(path) ?? [];
  const product = file.endsWith('.map') || file === '' ? null : catalog.product(vendor, name);
  if (!product) return null;
  const npm = product.entries().find(({ descriptor }) => descriptor.version === version)?.descriptor
    .npm?.name;
  // Anyone can choose the URL, and a terminal would act on its control characters when the command is pasted.
  const include = file.replace(/\p{Cc}/gu, '?');
  const fix = npm
    ? `If the package has that file, copy it too:\n\n  npx assetry add ${commandLine([`${npm}@${version}`, '--include', include])}`
    : `Add the file to the assets of ${vendor}/${name}, or correct the URL.`;
  return {
    title: 'A vendored package lacks a file',
    text: `The page asked for ${quote(path)}, which is not there. ${fix}`,
  };
}
