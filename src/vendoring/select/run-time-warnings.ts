import { posix } from 'node:path';
import type { NpmPackage } from '../package/npm-package.js';
import { cdnWarnings } from './cdn-warnings.js';
import { isSourceFile, kindOfPath, stemOf } from './conventions.js';
import { shellWord } from './globs.js';
import { knownPackage } from './known-packages.js';
import { isClassic } from './main-files.js';
import { childOf, filesBelow, mayLoad } from './path-patterns.js';
import { isWasm, isWorker, type RunTimeLoads } from './run-time-files.js';
import { scriptAt } from './script-format.js';

/** Folders that hold the same code in another format. */
const OTHER_BUILD = /(?:^|\/)(?:dist|build|lib|min|umd|amd|[cm]js|esm?\d*|node|types|bin|scripts|legacy)$/;
const MOST_FLAGS = 8;

/**
 * What a script may load at run time that no rule could find, each with the flags that settle it.
 * @param scripts The script, then all that it imports.
 */
export function runTimeWarnings(
  pkg: NpmPackage,
  scripts: readonly string[],
  loads: RunTimeLoads,
  copied: ReadonlySet<string>,
): string[] {
  const home = posix.dirname(scripts[0] as string);
  const signs = scripts.map((script) => scriptAt(pkg, script).signs);
  const shows = (sign: keyof (typeof signs)[number]): boolean => signs.some((own) => own[sign]);
  const isLeft = (path: string): boolean => !copied.has(path) && mayLoad(path) && !isSourceFile(path);
  // Where one is copied, the others are taken for builds of the same.
  const unlessCopied = (paths: readonly string[]): string[] =>
    paths.some((path) => copied.has(path)) ? [] : paths.filter(isLeft);

  const suspects: [cause: string, globs: string[]][] = [
    ['may load files that are too many to copy unasked', foldersOf([...loads.tooMany].filter(isLeft))],
  ];
  if (shows('startsWorker')) {
    const workers = unlessCopied(filesBelow(pkg, home).filter(isWorker));
    suspects.push([
      'starts a worker that it does not name',
      workers.filter((path) => !inOtherBuild(home, path)),
    ]);
  }
  if (shows('usesWasm'))
    suspects.push(['loads WebAssembly that it does not name', unlessCopied(pkg.paths.filter(isWasm))]);
  const row = knownPackage(pkg);
  if ((shows('addsScripts') || shows('computesImports')) && row?.script !== scripts[0]) {
    if (home !== '.' && isModuleLoader(pkg, scripts))
      suspects.push(['is a module loader', filesBelow(pkg, home).some(isLeft) ? [home] : []]);
    else if (shows('findsItself')) {
      const below = filesBelow(pkg, home).filter(
        (path) => kindOfPath(path) === 'js' && posix.dirname(path) !== home && !inOtherBuild(home, path),
      );
      const folders = loads.folders.size > 0 ? [] : unlessCopied(below).map((path) => childOf(home, path));
      const { stem } = stemOf(scripts[0] as string);
      const hasPlugins =
        isClassic(pkg, scripts[0] as string) &&
        pkg
          .filesIn(home)
          .some((path) => isLeft(path) && !stemOf(path).stem.startsWith(stem) && isClassic(pkg, path));
      const beside = hasPlugins ? [posix.join(home, '*.js')] : [];
      suspects.push(['loads scripts whose paths it computes', [...new Set(folders), ...beside]]);
    }
  }

  const flags = (globs: readonly string[]): string =>
    (globs.length > MOST_FLAGS ? foldersOf(globs) : globs)
      .map((glob) => `--include ${shellWord(glob)}`)
      .join(' ');
  return [
    ...suspects
      .filter(([, globs]) => globs.length > 0)
      .map(
        ([cause, globs]) => `its script ${cause}. If a page misses a file, add it again with ${flags(globs)}`,
      ),
    ...cdnWarnings(pkg, scripts, copied),
  ];
}

function inOtherBuild(home: string, path: string): boolean {
  return OTHER_BUILD.test(childOf(home, path));
}

/** An AMD loader takes its base from the page, and the names of its files from other files. */
function isModuleLoader(pkg: NpmPackage, [entry = '']: readonly string[]): boolean {
  return /(?:^|\/)(?:loader|require)(?:\.min)?\.js$/.test(entry) && pkg.text(entry).includes('.amd');
}

/** The few folders that hold some files. A file at the package's top stands for itself. */
function foldersOf(paths: readonly string[]): string[] {
  let folders = [...paths];
  const up = (path: string): string => (path.includes('/') ? posix.dirname(path) : path);
  do folders = [...new Set(folders.map(up))];
  while (folders.length > MOST_FLAGS && folders.some((folder) => folder.includes('/')));
  return folders;
}
