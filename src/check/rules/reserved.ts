import { claimsOf } from '../../catalog/claims.js';
import { quote } from '../../support/errors.js';
import { error } from '../../support/problem.js';
import type { Rule } from '../rule.js';

export function reservedMessage(url: string, id: string): string {
  return `the URL ${quote(url)} is inside /assets/${id}/, which is reserved for the assets/ folder of that package. Choose another URL.`;
}

/** Checks that a URL under `/assets/VENDOR/PACKAGE/` belongs to that package's own file in `assets/`. */
export const reserved: Rule = ({ catalog }) =>
  function* ({ entry }, { folders }) {
    if (!entry?.url.includes('assets')) return;
    for (const { path, companion } of claimsOf(entry, folders)) {
      const [, top, vendor = '', name = '', ...rest] = path.split('/');
      if (top !== 'assets' || rest.length === 0 || !catalog.product(vendor, name)) continue;
      const id = `${vendor}/${name}`;
      if (
        id === folders.id &&
        folders.innerPath(companion ?? entry.descriptor.filepath ?? '') === `assets/${rest.join('/')}`
      )
        continue;
      yield error(
        'reserved-url',
        companion === null ? ['srcurl'] : ['files', companion],
        reservedMessage(path, id),
      );
    }
  };
