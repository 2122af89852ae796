import { posix } from 'node:path';
import { quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { linkedUrls } from '../../syntax/css/stylesheet.js';
import { sourceMapUrlOf } from '../../syntax/source-map-comment.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { NpmPackage } from '../package/npm-package.js';
import { isIncidental, isLicenceFile, isPage, kindOfPath } from './conventions.js';
import { knownPackage } from './known-packages.js';
import { linkedFile, moduleGraph } from './module-graph.js';
import { filesBelow, mayLoad } from './path-patterns.js';
import { fileForRootUrl, isFromRoot } from './root-urls.js';
import { isWorker, RunTimeFiles, type RunTimeLoads } from './run-time-files.js';
import { runTimeWarnings } from './run-time-warnings.js';
import { scriptAt } from './script-format.js';
import type { SelectedFile } from './selected-file.js';

const MEDIA = /\.(?:woff2?|[ot]tf|eot|svg|png|jpe?g|gif|webp|avif|ico|cur|bmp)$/i;
// Listing a large folder in each of a package's many stylesheets would multiply its descriptors' size.
const MOST_REPEATED = 64;

/** Finds the companions of a package's selected files: chunks, fonts, images, workers, source maps and licences. */
export class Companions {
  readonly #links = new Map<string, string[]>();
  readonly #checked = new Set<string>();
  readonly #folders = new Map<string, string[]>();
  readonly #listed = new Set<string>();
  readonly #runTime: RunTimeFiles;
  readonly #loads = new Map<string, { scripts: string[]; loads: RunTimeLoads }>();

  constructor(
    readonly pkg: NpmPackage,
    selected: readonly SelectedFile[],
    readonly warn: (text: string) => void,
  ) {
    this.#runTime = new RunTimeFiles(pkg, new Set(selected.map(({ path }) => path)));
  }

  /** A file's companions, sorted. Call it for main files first: only the first file to use a large folder lists it. */
  of({ kind, path, modules, mainVariant }: SelectedFile, included: Iterable<string>): string[] {
    const { pkg } = this;
    const graphs = modules ? [...modules.values()] : kind === 'js' ? this.#chunksOf(path) : [];
    const imported = graphs.flatMap(({ files }) => [...files]);
    const loaded = kind === 'js' ? this.#loadedBy(path, imported, mainVariant !== undefined) : [];
    const roots = [path, ...imported, ...loaded, ...included];
    const files = new Set(postOrder(roots, (file) => this.#linkedFrom(file)));

    const named = [...files].flatMap((file) => this.#linkedFrom(file)).filter((file) => MEDIA.test(file));
    for (const folder of new Set(named.map((file) => posix.dirname(file)))) {
      const isListed = this.#folders.has(folder);
      const all = remember(this.#folders, folder, () => this.#wholeFolder(folder));
      if (!isListed || all.length <= MOST_REPEATED) for (const file of all) files.add(file);
    }
    for (const file of [...files]) {
      if (kindOfPath(file)) this.#checkEncoding(file, Boolean(modules) && kindOfPath(file) === 'js');
      const map = kindOfPath(file) && this.#sourceMapOf(file);
      if (map) files.add(map);
    }
    for (const file of pkg.filesIn('.')) if (isLicenceFile(file)) files.add(file);
    files.delete(path);
    return [...files].sort();
  }

  /** Warns if a script may load files that were not copied. Call `of` for the script first. */
  warnOfMissedFiles(script: string, copied: ReadonlySet<string>): void {
    const found = this.#loads.get(script);
    if (!found) return;
    for (const warning of runTimeWarnings(this.pkg, found.scripts, found.loads, copied))
      this.warn(`${this.pkg.label}: ${warning}`);
  }

  #loadedBy(path: string, imported: readonly string[], isMain: boolean): string[] {
    const { pkg } = this;
    const loads = this.#runTime.of(path, imported);
    const scripts = [...new Set([path, ...imported])].filter((file) => kindOfPath(file) === 'js');
    this.#loads.set(path, { scripts, loads });
    const known = (isMain && knownPackage(pkg)?.folders) || [];
    const folders = new Map(loads.folders);
    for (const folder of known) folders.set(folder, filesBelow(pkg, folder).filter(mayLoad));
    const inFolders = [...new Set([...folders.values()].flat())];
    const isFew = inFolders.length <= MOST_REPEATED;
    // A page's policy learns of workers from the descriptor that the page uses.
    const own = inFolders.filter((file) => isFew || isWorker(file) || !this.#listed.has(file));
    for (const file of own) this.#listed.add(file);
    return [...loads.files, ...own];
  }

  #checkEncoding(path: string, isModule: boolean): void {
    const warning = this.#checked.has(path) ? null : this.pkg.encodingWarning(path, isModule);
    this.#checked.add(path);
    if (warning) this.warn(warning);
  }

  #chunksOf(path: string): { files: ReadonlySet<string> }[] {
    return scriptAt(this.pkg, path).imports.length > 0 ? [moduleGraph(this.pkg, path)] : [];
  }

  #linkedFrom(path: string): string[] {
    if (kindOfPath(path) !== 'css') return [];
    return remember(this.#links, path, () => {
      const text = this.pkg.text(path);
      if (this.pkg.isCut(path))
        this.warn(
          `${this.pkg.label}: ${path} is too large to read whole. Add the files that it names with --include.`,
        );
      const [shipped = path] = this.pkg.made(path)?.from ?? [];
      return linkedUrls(text).flatMap((url) => {
        const file = linkedFile(this.pkg, path, url);
        const isMissing = isFromRoot(url) ? !fileForRootUrl(this.pkg, path, url) : relativeTarget(url);
        if (file === null && isMissing)
          this.warn(`${this.pkg.label}: ${shipped} names ${quote(url)}, which the package does not have.`);
        return file ?? [];
      });
    });
  }

  /**
   * Scripts load images that no stylesheet names, such as Leaflet's marker shadow, so the whole folder is copied. From
   * a folder that also has code, only images and fonts are.
   */
  #wholeFolder(folder: string): string[] {
    const own = this.pkg.filesIn(folder);
    if (folder === '.' || own.some(kindOfPath)) return own.filter((file) => MEDIA.test(file));
    return filesBelow(this.pkg, folder).filter(
      (file) => !isPage(file) && !kindOfPath(file) && !isIncidental(file.slice(folder.length)),
    );
  }

  #sourceMapOf(path: string): string | null {
    const url = sourceMapUrlOf(this.pkg.tail(path, 1024));
    const beside = [`${path}.map`, path.replace(/\.js$/, '.map')].filter((map) => map !== path);
    const named = url === null ? null : linkedFile(this.pkg, path, url);
    return named ?? beside.find((map) => this.pkg.has(map)) ?? null;
  }
}
