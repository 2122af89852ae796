import { posix } from 'node:path';
import { groupBy, remember } from '../../support/maps.js';
import { pathsWithStep, type WrittenPath } from '../../syntax/js/written-paths.js';
import type { NpmPackage } from '../package/npm-package.js';
import { isSourceFile, kindOfPath, nearestFile, stemOf, twinsOf } from './conventions.js';
import { moduleGraph } from './module-graph.js';
import { childOf, filesBelow, filesMatching, mayLoad } from './path-patterns.js';
import { MOST_COMPUTED_MODULES, scriptAt } from './script-format.js';

/** What a script loads while it runs, beyond its imports. */
export interface RunTimeLoads {
  /** Workers, WebAssembly, modules and other single files. */
  readonly files: Set<string>;
  /** The contents of the folders that it names. */
  readonly folders: Map<string, readonly string[]>;
  /** Files that it may load, but that are too many to copy without `--include`. */
  readonly tooMany: Set<string>;
}

/** A script with all that it imports. */
interface Program {
  readonly entry: string;
  readonly scripts: Set<string>;
  readonly isModule: boolean;
}

const MOST_IN_FOLDER = 5000;

export const isWorker = (path: string): boolean =>
  kindOfPath(path) === 'js' && /worker|worklet/i.test(posix.basename(path));
export const isWasm = (path: string): boolean => /\.wasm$/i.test(path);

/** Finds by general rules what a package's scripts load at run time. */
export class RunTimeFiles {
  /** The package's workers and WebAssembly, by file name. */
  readonly #helpers: ReadonlyMap<string, string[]>;
  readonly #children = new Map<string, string[]>();

  /** @param selected The files that have descriptors of their own, and so are served anyway. */
  constructor(
    readonly pkg: NpmPackage,
    readonly selected: ReadonlySet<string>,
  ) {
    const helpers = pkg.paths.filter(
      (path) => (isWorker(path) || isWasm(path)) && mayLoad(path) && !isSourceFile(path),
    );
    this.#helpers = groupBy(helpers, (path) => posix.basename(path));
  }

  /** @param imported All that the entry imports. */
  of(entry: string, imported: Iterable<string>): RunTimeLoads {
    const { pkg } = this;
    const loads: RunTimeLoads = { files: new Set(), folders: new Map(), tooMany: new Set() };
    // The loop also visits the workers that are added to the map while it runs.
    const programs = new Map([[entry, imported]]);
    for (const [start, files] of programs) {
      const scripts = new Set([start, ...files].filter((file) => kindOfPath(file) === 'js'));
      const program = { entry: start, scripts, isModule: scriptAt(pkg, start).format === 'module' };
      if (this.#shows(program, 'findsItself')) this.#addNamed(program, loads);
      for (const script of scripts) for (const file of scriptAt(pkg, script).tooMany) loads.tooMany.add(file);
      for (const helper of this.#helpersOf(program)) {
        const own = isWorker(helper) ? remember(programs, helper, () => moduleGraph(pkg, helper).files) : [];
        for (const file of [helper, ...own]) loads.files.add(file);
      }
    }
    return loads;
  }

  #shows({ scripts }: Program, sign: 'findsItself' | 'computesImports' | 'startsWorker'): boolean {
    return [...scripts].some((script) => scriptAt(this.pkg, script).signs[sign]);
  }

  /**
   * The workers and WebAssembly that a program names. Workers in its folder count too, since a page may pass it their
   * URL.
   */
  #helpersOf(program: Program): string[] {
    const { pkg } = this;
    if (this.#helpers.size === 0) return [];
    const startsWorker = this.#shows(program, 'startsWorker') && !isWorker(program.entry);
    const named = [...program.scripts].flatMap((script) => {
      const { usesWasm } = scriptAt(pkg, script).signs;
      if (!startsWorker && !usesWasm) return [];
      const text = pkg.text(script);
      return [...this.#helpers]
        .filter(([name]) => (isWasm(name) ? usesWasm : startsWorker) && pathsWithStep(text, name).length > 0)
        .map(([, paths]) => nearestFile(script, paths));
    });
    const { folder, stem } = stemOf(program.entry);
    const isOwn = (path: string): boolean =>
      !this.selected.has(path) || stemOf(path).stem === `${stem}.worker`;
    const beside = startsWorker ? pkg.filesIn(folder).filter((path) => isWorker(path) && isOwn(path)) : [];
    return [...named, ...beside]
      .flatMap((path) => (isWorker(path) ? [path, ...twinsOf(pkg, path)] : path))
      .filter((path) => !program.scripts.has(path) && mayLoad(path));
  }

  /**
   * Adds the files and folders that a program's strings name in its own folder, and the folders that they name further
   * up.
   */
  #addNamed(program: Program, loads: RunTimeLoads): void {
    const { pkg } = this;
    // In a joined file, `import.meta.url` still stands for the place that the code came from.
    const sources = [...program.scripts].flatMap((script) => pkg.made(script)?.from ?? []);
    const origin = sources.find((path) => kindOfPath(path) === 'js' && scriptAt(pkg, path).signs.findsItself);
    const home = posix.dirname(origin ?? program.entry);
    const places = [home];
    for (let folder = home; folder !== '.'; places.push(folder)) folder = posix.dirname(folder);
    // If a name occurs at several levels, the one nearest to the script wins.
    const targets = new Map(
      places
        .toReversed()
        .flatMap((folder) => this.#childrenOf(folder))
        .filter((path) => !places.includes(path) && (posix.dirname(path) === home || !pkg.has(path)))
        .map((path) => [posix.basename(path), path]),
    );
    const importsLater = program.isModule && this.#shows(program, 'computesImports');

    for (const script of program.scripts) {
      const text = pkg.text(script);
      for (const [name, target] of targets) {
        for (const { before, path } of pathsWithStep(text, name)) {
          const isNear = posix.dirname(target) === home;
          const isWord = before === '' && path[0] === name;
          if (before.includes('//') || (!isNear && !/^(?:\.{0,2}\/)*$/.test(before))) continue;
          // Loaders of classic scripts often join single words into a path.
          if (isWord && !pkg.has(target) && !(isNear && scriptAt(pkg, script).signs.addsScripts)) continue;
          const modules = this.#add(program, target, path, loads);
          if (!importsLater) continue;
          if (modules.length > MOST_COMPUTED_MODULES) for (const file of modules) loads.tooMany.add(file);
          else for (const file of modules) this.#addModule(program, file, loads);
        }
      }
    }
  }

  /**
   * Adds the file that a path names. If there is none, adds the whole folder that the path starts with, since a plugin
   * there loads files of its own. A module's scripts are returned and not added, since each lengthens the import map.
   */
  #add({ isModule }: Program, folder: string, path: WrittenPath, loads: RunTimeLoads): string[] {
    const { pkg } = this;
    const base = posix.dirname(folder);
    const isScript = (file: string): boolean => isModule && kindOfPath(file) === 'js';
    const written = posix.join(base, String(path[0]).replace(/[?#].*/s, '')).replace(/\/$/, '');
    if (pkg.has(written)) {
      if (!mayLoad(written)) return [];
      if (isScript(written)) return [written];
      loads.files.add(written);
      return [];
    }
    if (pkg.has(folder)) return [];
    if (!loads.folders.has(folder)) {
      // Beside a classic script, an `.mjs` belongs to another build.
      const isOther = (file: string): boolean => isScript(file) || (file.endsWith('.mjs') && !isWorker(file));
      const files = filesBelow(pkg, folder).filter((file) => mayLoad(file) && !isOther(file));
      const isMany = files.length > MOST_IN_FOLDER;
      loads.folders.set(folder, isMany ? [] : files);
      if (isMany) for (const file of files) loads.tooMany.add(file);
    }
    return isModule ? filesMatching(pkg, base, path).filter(isScript) : [];
  }

  /** A module that is imported later can learn the entry's URL from the program, so its strings are searched too. */
  #addModule({ scripts }: Program, path: string, loads: RunTimeLoads): void {
    if (scripts.has(path) || scriptAt(this.pkg, path).format === 'other') return;
    for (const file of moduleGraph(this.pkg, path).files) {
      loads.files.add(file);
      if (kindOfPath(file) === 'js') scripts.add(file);
    }
  }

  /** The files and folders right inside a folder that a script may load, and that are not served anyway. */
  #childrenOf(folder: string): string[] {
    return remember(this.#children, folder, () => {
      const files = filesBelow(this.pkg, folder).filter(
        (path) =>
          mayLoad(path) &&
          !this.selected.has(path) &&
          !isSourceFile(path.slice(folder === '.' ? 0 : folder.length + 1)),
      );
      return [...new Set(files.map((path) => childOf(folder, path)))];
    });
  }
}
