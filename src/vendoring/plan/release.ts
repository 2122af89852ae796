import type { Entry } from '../../catalog/entry.js';
import { groupBy } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import type { ProductId } from '../base/product-id.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from '../select/choices.js';
import type { Name } from '../select/naming.js';
import { scriptDependencies } from '../select/script-dependencies.js';
import { type FileSelection, type SelectedFile, selectFiles } from '../select/select-files.js';

/** How one package uses another: through its global variable, or by importing it. */
export type Use = 'script' | 'module';

/** A release, installed or planned, as those that depend on it see it. */
export interface Provider {
  readonly id: ProductId;
  readonly version: string;
  /** The descriptor of its classic script, where that is installed already. */
  readonly script?: Entry | undefined;
  /** What to require for a use, or null where it does not have that with all these specifiers. */
  offer(use: Use, specifiers: readonly string[]): Name | null;
}

/** Another package that a release's files name. */
export interface Need {
  /** As the dependent's package.json spells it. */
  readonly name: string;
  readonly use: Use;
  readonly specifiers: readonly string[];
  /** The releases that the script works with, where those are fewer than package.json admits. */
  readonly range?: string | undefined;
}

/** Specifiers as one need for each package. */
export function needsOf(use: Use, specifiers: Iterable<string>): Need[] {
  return [...groupBy(new Set(specifiers), packageOf)].map(([name, own]) => ({
    name,
    use,
    specifiers: own,
  }));
}

/** A release that is about to be added. */
export class Release implements Provider {
  readonly version: string;
  selection: FileSelection;
  /** The packages that its script needs but does not require, because they require it. */
  readonly circular = new Set<string>();
  readonly #providers = new Map<string, Provider>();
  /** By path, why a module was given up. */
  readonly #unloadable = new Map<string, string>();

  constructor(
    readonly id: ProductId,
    readonly pkg: NpmPackage,
    public choices: Choices,
  ) {
    this.version = pkg.version;
    this.selection = selectFiles(pkg, id.product, choices, new Set());
  }

  get selectedFiles(): readonly SelectedFile[] {
    return this.selection.selectedFiles;
  }

  /** Why its first choice of a module could not be taken, if so. */
  get fault(): string | null {
    return [...this.#unloadable.values()][0] ?? this.selection.moduleFault;
  }

  choose(choices: Choices): void {
    this.choices = choices;
    this.selection = selectFiles(this.pkg, this.id.product, choices, new Set(this.#unloadable.keys()));
  }

  /** Gives up a module and picks again, so that another build may take its place. */
  drop(path: string, fault: string): void {
    this.#unloadable.set(path, fault);
    this.choose(this.choices);
  }

  offer(use: Use, specifiers: readonly string[]): Name | null {
    const hasAll = ({ modules, mainVariant }: SelectedFile): boolean =>
      mainVariant !== undefined && specifiers.every((specifier) => modules?.has(specifier));
    const selected = use === 'script' ? this.selection.global : this.selectedFiles.find(hasAll);
    // Without "min" in the reference, the page's own choice between the twins holds.
    return selected
      ? { name: selected.name, variant: selected.variant === 'min' ? null : selected.variant }
      : null;
  }

  /** What a file names of other packages, whether or not package.json declares them. */
  needs({ kind, path, modules }: SelectedFile): Need[] {
    if (modules)
      return needsOf(
        'module',
        [...modules.values()].flatMap(({ foreign }) => [...foreign.keys()]),
      );
    if (kind !== 'js') return [];
    const { specifiers, jqueryRange } = scriptDependencies(this.pkg, path);
    return needsOf('script', specifiers).map((need) =>
      need.name === 'jquery' ? { ...need, range: jqueryRange } : need,
    );
  }

  provider({ name, use }: Need): Provider | null {
    if (use === 'script' && this.circular.has(name)) return null;
    return this.#providers.get(`${use} ${name}`) ?? null;
  }

  provide({ name, use }: Need, provider: Provider): void {
    this.#providers.set(`${use} ${name}`, provider);
  }
}
