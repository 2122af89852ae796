import { type Claim, claimsOf } from '../../catalog/claims.js';
import type { Entry } from '../../catalog/entry.js';
import { quote } from '../../support/errors.js';
import { groupBy, remember } from '../../support/maps.js';
import { displayPath } from '../../support/paths.js';
import { error, type Problem } from '../../support/problem.js';
import type { Declared } from '../file-hashes.js';
import type { Rule } from '../rule.js';

/** Checks that no local URL is claimed for two different files. */
export const urls: Rule = ({ catalog, hashes }) => {
  const declared = ({ checksum, companion, entry }: Claim): Declared => {
    const product = catalog.product(entry.vendor, entry.product);
    return {
      checksum,
      file: companion === null ? entry.file : (product?.locate(companion, entry.source) ?? null),
    };
  };
  const clash = (a: Claim, b: Claim): boolean => {
    const sameProduct = a.entry.vendor === b.entry.vendor && a.entry.product === b.entry.product;
    if (sameProduct && a.entry.source.override !== b.entry.source.override) return false;
    if (a.checksum && a.checksum.text === b.checksum?.text) return false;
    return hashes.differ(declared(a), declared(b));
  };

  const problems = new Map<Entry, Problem[]>();
  const all = catalog
    .products()
    .flatMap((product) => product.entries().flatMap((entry) => claimsOf(entry, product.folders)));
  for (const claims of groupBy(all, (claim) => claim.path).values()) {
    const shared = claims[0]?.checksum?.text;
    if (claims.length === 1 || (shared && claims.every(({ checksum }) => checksum?.text === shared)))
      continue;
    // Equal claims are compared once, so that many aliases of one file cost no more than one.
    const sorts = [
      ...groupBy(
        claims,
        ({ entry, checksum }) => `${entry.source.override} ${checksum?.text ?? entry.file}`,
      ).values(),
    ];
    for (const claim of claims) {
      const rival = sorts.find(([first]) => first !== claim && clash(claim, first as Claim))?.[0];
      if (!rival) continue;
      const message = `the URL ${quote(claim.path)} is also claimed for a different file, by ${displayPath(rival.entry.source.path)}. Give one of them another srcurl.`;
      const at = claim.companion === null ? ['srcurl'] : ['files', claim.companion];
      remember(problems, claim.entry, () => []).push(error('url-conflict', at, message));
    }
  }
  return ({ entry }) => (entry && problems.get(entry)) ?? [];
};
