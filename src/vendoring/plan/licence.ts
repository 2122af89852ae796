import type parseExpression from 'spdx-expression-parse';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { lazy } from '../../support/lazy.js';
import { isRecord } from '../../support/schema.js';
import type { NpmPackage } from '../package/npm-package.js';

const parser = lazy<typeof parseExpression>(() => require('spdx-expression-parse'));

const SPDX_LIST = 'https://spdx.org/licenses/';

export interface Licence {
  /** As the package declares it; `UNKNOWN` where it declares none. */
  readonly expression: string;
  readonly isKnown: boolean;
  readonly list: Descriptor['license'];
}

/** The licence ids in an SPDX expression. Null if it is malformed or has an unknown id. */
export function spdxIds(expression: string): string[] | null {
  const idsIn = (node: parseExpression.Info): string[] =>
    'license' in node ? [node.license] : [...idsIn(node.left), ...idsIn(node.right)];
  if (expression.length > 1000 || expression.includes('Ref-')) return null;
  const parse = parser();
  let tree: parseExpression.Info;
  try {
    tree = parse(expression);
  } catch {
    // The parser's errors have no class or code of their own, so nothing else is inside this `try`.
    return null;
  }
  return [...new Set(idsIn(tree))];
}

/** @param textUrl Where to read a licence that SPDX does not list. */
export function licenceOf({ manifest }: NpmPackage, textUrl: string | null): Licence {
  // Older packages give an object, or a list of them to choose from.
  const names = [manifest.license ?? manifest.licenses]
    .flat()
    .map((item) => (isRecord(item) ? item.type : item))
    .flatMap((name) => (typeof name === 'string' && name.trim() ? name.trim().replace(/\s+/g, ' ') : []));
  const expression = names.join(' OR ').replace(/^\(([^()]+)\)$/, '$1') || 'UNKNOWN';
  const ids = spdxIds(expression);
  const parts = expression.length > 1000 ? [] : expression.replace(/[()]/g, '').split(/ (?:OR|AND) /);
  const entries = (part: string): Licence['list'] =>
    spdxIds(part)?.map((name) => ({ name, url: `${SPDX_LIST}${name}.html` })) ?? [
      { name: part, url: textUrl ?? SPDX_LIST },
    ];
  // A known licence stays in the list beside an unknown one.
  const isMixed = ids === null && parts.length > 1 && parts.some((part) => spdxIds(part) !== null);
  return {
    expression,
    isKnown: ids !== null,
    list: (isMixed ? [...new Set(parts.filter(Boolean))] : [expression]).flatMap(entries),
  };
}
