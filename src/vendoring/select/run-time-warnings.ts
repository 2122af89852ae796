import { posix } from 'node:path';
import { shellWord } from '../../support/shell.js';
import type { NpmPackage } from '../package/npm-package.js';
import { cdnWarnings } from './cdn-warnings.js';
import { isSourceFile, kindOfPath, stemOf } from './conventions.js';
import { knownPackage } from './known-packages.js';
import { isClassic } from './main-files.js';
import { childOf, filesBelow, mayLoad } from './path-patterns.js';
import { isWasm, isWorker, type RunTimeLoads } from './run-time-files.js';
import { scriptAt } from './script-format.js';

/** Folders that hold the same code in another format. */
const OTHER_BUILD = /(?:^|\/)(?:dist|build|lib|min|umd|amd|[cm]js|esm?\d*|node|types|bin|scripts|legacy)$/;
const MOST_FLAGS = 8;

/**
 * Warnings about files that a script may load at run time but that were not copied, each with the flags that copy them.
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
  // If one of the files was copied, the others are assumed to be other builds of it.
  const unlessCopied = (paths: readonly string[]): string[] =>
    paths.some((path) => copied.has(path)) ? [] : paths.filter(isLeft);

  const suspects: [cause: string, globs: string[]][] = [
    ['may load more files than are copied by default', foldersOf([...loads.tooMany].filter(isLeft))],
  ];
  if (shows('startsWorker')) {
    const workers = unlessCopied(filesBelow(pkg, home).filter(isWorker));
    suspects.push([
      'starts a worker whose file could not be determined',
      workers.filter((path) => !inOtherBuild(home, path)),
    ]);
  }
  if (shows('usesWasm'))
    suspects.push([
      'loads WebAssembly whose file could not be determined',
      unlessCopied(pkg.paths.filter(isWasm)),
    ]);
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
        ([cause, globs]) =>
          `its script ${cause}. If a page cannot find a file, add the package again with ${flags(globs)}`,
      ),
    ...cdnWarnings(pkg, scripts, copied),
  ];
}

function inOtherBuild(home: string, path: string): boolean {
  return OTHER_BUILD.test(childOf(home, path));
}

/** An AMD loader gets its base URL from the page and its file names from other files, so its own text names none. */
function isModuleLoader(pkg: NpmPackage, [entry = '']: readonly string[]): boolean {
  return /(?:^|\/)(?:loader|require)(?:\.min)?\.js$/.test(entry) && pkg.text(entry).includes('.amd');
}

/** A few folders that together hold these files. A file at the package's root is listed itself. */
function foldersOf(paths: readonly string[]): string[] {
  let folders = [...paths];
  const up = (path: string): string => (path.includes('/') ? posix.dirname(path) : path);
  do folders = [...new Set(folders.map(up))];
  while (folders.length > MOST_FLAGS && folders.some((folder) => folder.includes('/')));
  return folders;
}
