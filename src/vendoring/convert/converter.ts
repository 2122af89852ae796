import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { loadEngine } from '../../support/load-engine.js';
import { groupBy, remember } from '../../support/maps.js';
import type { TempSpace } from '../package/temp-space.js';
import type { Release } from '../plan/release.js';
import { splitName } from '../select/choices.js';
import { isMainModule } from '../select/selected-file.js';
import { convertPackage } from './convert-package.js';
import { entryFile, listedSpecifiers } from './entries.js';
import { needsConversion } from './when-to-convert.js';
import { Workspace } from './workspace.js';

/** A dependency with more subpaths is a collection of helpers. Only those that are imported are converted. */
const MOST_SUBPATHS_OF_DEPENDENCY = 20;

/** Converts releases to modules when their own files cannot give what was asked for. */
export class Converter {
  /** The releases that need converting, but could not be because esbuild is missing. */
  readonly missingEngine = new Map<Release, AssetryError>();
  readonly #workspaces = new Map<Release, Workspace>();
  /** The entries and options of each release's last conversion, so that it is not repeated. */
  readonly #done = new Map<Release, string>();

  /** @param root The project, whose esbuild is used. */
  constructor(
    readonly temp: TempSpace,
    readonly root: string,
    readonly onProgress: (text: string) => void,
  ) {}

  async convert(release: Release): Promise<void> {
    const { pkg, choices, ownSelection } = release;
    const own = ownSelection.selectedFiles.find(isMainModule)?.modules;
    const wanted = [pkg.name, ...choices.imports];
    if (!needsConversion(release)) return;
    const listed = choices.bundle ? [] : listedSpecifiers(pkg, ownSelection.included);
    const comeAlong = choices.main || listed.length <= MOST_SUBPATHS_OF_DEPENDENCY ? listed : [];
    const others = choices.bundle ? [] : [...(own?.keys() ?? []), ...comeAlong];
    const entries = new Map(
      [pkg.name, ...[...choices.imports, ...others].sort()].flatMap((specifier) => {
        const file = own?.get(specifier)?.entry ?? entryFile(pkg, specifier);
        return file === null ? [] : [[specifier, file] as const];
      }),
    );
    const key = JSON.stringify([[...entries], choices.names, choices.bundle]);
    if (entries.size === 0 || this.#done.get(release) === key) return;
    this.#done.set(release, key);

    const esbuild = this.#engineFor(release);
    if (!esbuild) return;
    this.onProgress(`Converting ${pkg.label}`);
    const workspace = remember(this.#workspaces, release, () => new Workspace(esbuild, pkg, this.temp));
    const pairs = groupBy(choices.names.map(splitName), ([specifier]) => specifier);
    const names = new Map([...pairs].map(([specifier, found]) => [specifier, found.map(([, name]) => name)]));
    release.convert(await convertPackage({ workspace, entries, names }, wanted, choices.bundle));
  }

  #engineFor(release: Release): typeof Esbuild | null {
    const { pkg, choices } = release;
    const user = choices.bundle ? `Joining ${pkg.label} for --bundle` : `Converting ${pkg.label} to modules`;
    try {
      return loadEngine<typeof Esbuild>('esbuild', this.root, user);
    } catch (error) {
      if (!(error instanceof AssetryError && error.code === 'ERR_MISSING_ENGINE')) throw error;
      this.missingEngine.set(release, error);
      return null;
    }
  }
}
