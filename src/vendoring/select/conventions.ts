import { posix } from 'node:path';
import type { Kind } from '../../descriptor/descriptor.js';
import { stemOf } from '../../descriptor/file-stem.js';
import { encodePath } from '../../descriptor/url.js';
import { isRecord } from '../../support/schema.js';
import type { NpmPackage } from '../package/npm-package.js';

export { stemOf };

const EXAMPLE_FOLDER = /^(?:examples?|demos?|samples?|docs?|tests?|__tests__|spec|benchmarks?|coverage)$/i;
const TOOLING =
  /^(?:(?:grunt|gulp|jake)file\b.*|package|ender|.+[.-](?:conf|config|profile|test|spec))\.[cm]?js$/i;

export function kindOfPath(path: string): Kind | null {
  return /\.[cm]?js$/i.test(path) ? 'js' : /\.css$/i.test(path) ? 'css' : null;
}

/** HTML is never copied, since its scripts would run unchecked in the site's origin. */
export function isPage(path: string): boolean {
  return /\.(?:[sx]?html?|xht)$/i.test(path);
}

export function isLicenceFile(path: string): boolean {
  return (
    /^(?:[\w.]+[-_])?(?:(?:un)?licen[cs]es?|copying|notice|ofl)(?:[-_.][\w.-]+)?$/i.test(path) &&
    !kindOfPath(path) &&
    !isPage(path)
  );
}

/** The folder of examples, tests or documentation that a file lies in. */
export function exampleFolderOf(path: string): string | null {
  return (
    path.split('/').find((step, index, steps) => index < steps.length - 1 && EXAMPLE_FOLDER.test(step)) ??
    null
  );
}

/** Whether a file is an example, a test, documentation or a tool's config. */
export function isIncidental(path: string): boolean {
  return exampleFolderOf(path) !== null || TOOLING.test(posix.basename(path));
}

/** Whether a file is what the package was built from. */
export function isSourceFile(path: string): boolean {
  return /^(?:src|source|s[ac]ss|less)\//.test(path);
}

/** What a package's files are likely to be called, best first: for `@acme/tabs.js`, also `tabs`, `acme-tabs.js` and `acme`. */
export function namesOf(pkg: NpmPackage): string[] {
  const steps = pkg.name.toLowerCase().replace('@', '').split('/');
  const [first, own] = [steps[0], steps.at(-1)] as [string, string];
  const bare = (name: string): string => name.replace(/(?<=.)[.-]?(?:js|css)$/, '');
  const core = own.replace(/[.-](?:client|browser|dist)$/, '');
  return [own, bare(own), steps.join('-'), own.replace('-', '.'), core, first, bare(first)];
}

/** The file that a field of package.json means, which may leave out `./`, the extension or `index.js`. */
export function fileNamed(pkg: NpmPackage, written: unknown): string | null {
  if (typeof written !== 'string') return null;
  const path = posix.join('/', written.replaceAll('\\', '/')).slice(1);
  const spellings = [path, `${path}.js`, `${path}.mjs`, `${path}.css`, posix.join(path, 'index.js')];
  return spellings.find((spelling) => pkg.has(spelling)) ?? null;
}

type Candidates = readonly (string | null)[];

/** The distinct files of a kind among some candidates. */
export function ofKind(kind: Kind, candidates: Candidates): string[] {
  return [...new Set(candidates)].filter(
    (path): path is string => path !== null && kindOfPath(path) === kind,
  );
}

/** The files that some fields of package.json name. */
export function declared(pkg: NpmPackage, ...fields: string[]): Candidates {
  return fields.map((field) => fileNamed(pkg, pkg.field(field)));
}

/** The file that the `browser` field gives in place of `main` or `module`. That field is a path or a table. */
export function browserFile(pkg: NpmPackage, field: string): string | null {
  const { browser } = pkg.manifest;
  if (!isRecord(browser)) return field === 'main' ? fileNamed(pkg, browser) : null;
  return browserReplacement(pkg, fileNamed(pkg, pkg.field(field) ?? 'index.js'));
}

/** The file that the table in the `browser` field puts in the place of another, or null. */
export function browserReplacement(pkg: NpmPackage, file: string | null): string | null {
  const { browser } = pkg.manifest;
  if (file === null || !isRecord(browser)) return null;
  const key = Object.keys(browser).find((from) => fileNamed(pkg, from) === file);
  return key === undefined ? null : fileNamed(pkg, browser[key]);
}

/** The files of a kind in these folders that have one of the stems in any letter case, unminified first. */
export function filesCalled(
  pkg: NpmPackage,
  kind: Kind,
  folders: readonly string[],
  stems: readonly string[],
): string[] {
  return folders.flatMap((folder) => {
    const files = pkg.filesIn(folder).filter((path) => kindOfPath(path) === kind);
    const parts = files.map((path) => ({ path, ...stemOf(path) }));
    return stems.flatMap((wanted) =>
      parts
        .filter(({ stem }) => stem.toLowerCase() === wanted.toLowerCase())
        .sort((a, b) => +a.isMin - +b.isMin || +(a.stem !== wanted) - +(b.stem !== wanted))
        .map(({ path }) => path),
    );
  });
}

/** The candidates for a file's minified or unminified twin, nearest first. */
export function twinsOf(pkg: NpmPackage, path: string): string[] {
  const { folder, stem, isMin } = stemOf(path);
  const isApart = ['min', 'build'].includes(posix.basename(folder));
  const elsewhere = isMin ? (isApart ? ['..'] : []) : ['min', 'dist', 'build'];
  const folders = ['.', ...elsewhere].map((way) => posix.join(folder, way));
  return filesCalled(pkg, kindOfPath(path) ?? 'js', folders, [stem]).filter(
    (other) => stemOf(other).isMin !== isMin && posix.extname(other) === posix.extname(path),
  );
}

/** The path that is the fewest folders away from `from`. */
export function nearestFile(from: string, paths: readonly string[]): string {
  const distance = (path: string): number => posix.relative(`/${from}`, `/${path}`).split('/').length;
  return paths.toSorted((a, b) => distance(a) - distance(b))[0] as string;
}

/** The relative URL that leads from one file of a package to another. */
export function relativeUrl(from: string, to: string): string {
  return encodePath(posix.relative(posix.dirname(`/${from}`), `/${to}`));
}
