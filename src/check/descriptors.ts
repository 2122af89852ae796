import { join } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import type { DescriptorFile } from '../catalog/entry.js';
import { Product } from '../catalog/product.js';
import type { Problem } from '../support/problem.js';
import { FileHashes } from './file-hashes.js';
import { findingAbout, findingsIn } from './findings.js';
import type { Finding, Report } from './report.js';
import type { Rule } from './rule.js';
import { fields } from './rules/fields.js';
import { files } from './rules/files.js';
import { requires } from './rules/requires.js';
import { reserved } from './rules/reserved.js';
import { siblings } from './rules/siblings.js';
import { urls } from './rules/urls.js';
import type { Target } from './scope.js';

export const DESCRIPTOR_RULES: readonly Rule[] = [fields, files, siblings, urls, reserved, requires];

/** Runs each rule on each descriptor of the targets. */
export function checkDescriptors(
  catalog: Catalog,
  targets: readonly Target[],
  rules: readonly Rule[],
): Report {
  const run = { catalog, hashes: new FileHashes() };
  const checks = rules.map((rule) => rule(run));
  const seen = new Set<DescriptorFile>();
  const findings: Finding[][] = [];

  for (const target of targets) {
    const id = `${target.vendor}/${target.product}`;
    const reachable = id === id.toLowerCase() ? catalog.product(target.vendor, target.product) : null;
    const product = reachable?.folders.all.includes(target.folder)
      ? reachable
      : new Product(target.vendor.toLowerCase(), target.product.toLowerCase(), [target.folder], null);
    if (!target.named && product.isForeign()) continue;
    if (id !== id.toLowerCase()) {
      const message = `lookups cannot find these descriptors, because vendor and product folders must be in lower case. Rename the folders to ${id.toLowerCase()}.`;
      findings.push([findingAbout(join(target.folder, 'etc'), 'folder-case', message)]);
    }
    for (const file of product.allFiles) {
      if (file.home !== target.folder || (target.file ?? file.path) !== file.path || seen.has(file)) continue;
      seen.add(file);
      const reading = product.read(file);
      const problems: Problem[] = [];
      for (const check of checks) for (const problem of check(reading, product)) problems.push(problem);
      findings.push(findingsIn(reading.json, problems));
    }
  }
  return { files: seen.size, findings: findings.flat() };
}
