import { basename, dirname, join } from 'node:path';
import { type ProductFolder, productFoldersIn, type SearchPath } from '../catalog/search-path.js';
import { parseFileName } from '../descriptor/file-name.js';
import { readJsonFile } from '../support/json-file.js';
import { entryType, listFolder } from '../support/paths.js';
import { isRecord } from '../support/schema.js';
import { findingAbout } from './findings.js';
import type { Finding } from './report.js';

/** A product's folder whose descriptors are reported on. */
export interface Target extends ProductFolder {
  /** Set where a single file was named. */
  readonly file?: string;
  /** False if it was only found inside a base. Its `etc/` may then hold another tool's files. */
  readonly named: boolean;
}

export interface ValidationScope {
  readonly searchPath: SearchPath;
  readonly targets: readonly Target[];
  readonly findings: readonly Finding[];
}

function holdsDescriptors(etc: string): boolean {
  return listFolder(etc).some(parseFileName);
}

/** Works out whether each path is a base, a product, an `etc` folder or a file. No paths means all that is configured. */
export function scopeOf(paths: readonly string[], configured: SearchPath): ValidationScope {
  const bases = new Set<string>();
  const packages = new Map(configured.packages);
  const targets: Target[] = [];
  const findings: Finding[] = [];

  const addProduct = (folder: string, file?: string): void => {
    const base = dirname(dirname(folder));
    const inBase = configured.bases.includes(base) || paths.includes(base);
    const placed = [...configured.packages].find(([, place]) => place === folder)?.[0];
    const byPlace = `${basename(dirname(folder)).replace(/^@/, '')}/${basename(folder)}`;
    const id = placed ?? (inBase ? null : publishedName(folder)) ?? byPlace;
    if (id === byPlace) bases.add(base);
    if (!packages.has(id)) packages.set(id, folder);
    const [vendor = '', product = ''] = id.split('/');
    targets.push({ vendor, product, folder, named: true, ...(file && { file }) });
  };

  for (const path of paths.length > 0 ? paths : [...configured.bases, ...configured.packages.values()]) {
    const type = entryType(path);
    if (type === null) {
      findings.push(
        findingAbout(path, 'path-not-found', 'there is no such file or folder. Correct the path.'),
      );
    } else if (type === 'file') {
      if (basename(dirname(path)) === 'etc' && parseFileName(basename(path)))
        addProduct(dirname(dirname(path)), path);
      else
        findings.push(
          findingAbout(
            path,
            'not-a-descriptor',
            'is not a descriptor, judging by its path. A descriptor must be at BASE/VENDOR/PRODUCT/etc/NAME-VERSION[-VARIANT].json[.dist].',
          ),
        );
    } else if (basename(path) === 'etc' && holdsDescriptors(path)) {
      addProduct(dirname(path));
    } else if (!configured.bases.includes(path) && holdsDescriptors(join(path, 'etc'))) {
      addProduct(path);
    } else {
      bases.add(path);
      for (const found of productFoldersIn(path)) targets.push({ ...found, named: false });
    }
  }
  // A path that is not configured is most likely a folder of overrides, so it comes first.
  const extra = [...bases].filter((base) => !configured.bases.includes(base));
  return { searchPath: { bases: [...extra, ...configured.bases], packages }, targets, findings };
}

/** A package's own repository can be in any folder, so its `vendor/product` comes from package.json or composer.json. */
function publishedName(folder: string): string | null {
  for (const manifest of ['package.json', 'composer.json']) {
    const { value } = readJsonFile(join(folder, manifest), 1);
    const id = isRecord(value) ? /^@?([^/]+\/[^/]+)$/.exec(String(value.name))?.[1] : undefined;
    if (id) return id;
  }
  return null;
}
