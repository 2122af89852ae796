import type { Catalog } from '../catalog/catalog.js';
import type { Reading } from '../catalog/entry.js';
import type { Product } from '../catalog/product.js';
import type { Problem } from '../support/problem.js';
import type { FileHashes } from './file-hashes.js';

/** What all rules share in one run. */
export interface RuleContext {
  readonly catalog: Catalog;
  readonly hashes: FileHashes;
}

/** Called once a run, so that it can cache. The function that it returns checks one descriptor. */
export type Rule = (run: RuleContext) => (reading: Reading, product: Product) => Iterable<Problem>;
