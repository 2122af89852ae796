import type { Entry } from '../../catalog/entry.js';
import { groupBy } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import type { ProductId } from '../base/product-id.js';
import { type Conversion, withConversion } from '../convert/conversion.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from '../select/choices.js';
import { stemOf, twinsOf } from '../select/conventions.js';
import type { Name } from '../select/naming.js';
import { scriptDependencies } from '../select/script-dependencies.js';
import { type FileSelection, selectFiles } from '../select/select-files.js';
import { isMainModule, type SelectedFile } from '../select/selected-file.js';

/** How one package uses another: through its global variable, or by importing it. */
export type Use = 'script' | 'module';

/** A release, installed or planned, as those that depend on it see it. */
export interface Provider {
  readonly id: ProductId;
  readonly version: string;
  /** The descriptor of its classic script, where that is installed already. */
  readonly script?: Entry | undefined;
  /** The name and variant to require for this use. Null if it has no such build, or lacks one of the specifiers. */
  offer(use: Use, specifiers: readonly string[]): Name | null;
  /**
   * The generated module for a specifier, with the exports that other packages asked for. Null if it is not generated.
   */
  madeModule(specifier: string): MadeModule | null;
}

interface MadeModule {
  readonly text: string;
  readonly askedNames: readonly string[];
}

/** Another package that a release's files use. */
export interface Need {
  /** As the dependent's package.json spells it. */
  readonly name: string;
  readonly use: Use;
  readonly specifiers: readonly string[];
  /** The versions that the script really works with, if package.json allows more. */
  readonly range?: string | undefined;
}

/** Groups specifiers into one need for each package. */
export function needsOf(use: Use, specifiers: Iterable<string>): Need[] {
  const byPackage = groupBy(new Set(specifiers), packageOf);
  return [...byPackage].map(([name, own]) => ({ name, use, specifiers: own }));
}

/** A release that is about to be added. */
export class Release implements Provider {
  readonly version: string;
  selection: FileSelection;
  /** The selection of the package's own files, before any conversion. */
  ownSelection: FileSelection;
  conversion: Conversion | null = null;
  /** The packages that its script needs but that are left out of `requires`, because they require it in turn. */
  readonly circular = new Set<string>();
  /** The optional peers that its script uses, and that are installed or planned but have no classic script. */
  readonly withoutGlobal = new Set<string>();
  readonly #providers = new Map<string, Provider>();
  /** By path, why a module was dropped. */
  readonly #unloadable = new Map<string, string>();

  constructor(
    readonly id: ProductId,
    readonly pkg: NpmPackage,
    public choices: Choices,
  ) {
    this.version = pkg.version;
    this.ownSelection = selectFiles(pkg, id.product, choices, new Set());
    this.selection = this.ownSelection;
  }

  get selectedFiles(): readonly SelectedFile[] {
    return this.selection.selectedFiles;
  }

  /** Why its preferred module cannot be used, or null. */
  get fault(): string | null {
    const unconverted = [this.pkg.name, ...this.choices.imports].map((specifier) =>
      this.conversion?.faults.get(specifier),
    );
    return [...unconverted, ...this.#unloadable.values()].find(Boolean) ?? this.selection.moduleFault;
  }

  choose(choices: Choices): void {
    this.choices = choices;
    const { pkg, id, conversion } = this;
    const unloadable = new Set(this.#unloadable.keys());
    this.ownSelection = selectFiles(pkg, id.product, choices, unloadable);
    this.selection = withConversion(pkg, id.product, this.ownSelection, conversion, unloadable);
  }

  convert(conversion: Conversion): void {
    this.conversion = conversion;
    this.choose(this.choices);
  }

  /** Tries the dropped modules again, now that their imports may be converted. */
  retry(): void {
    if (!this.selectedFiles.some(isMainModule)) this.#unloadable.clear();
    this.choose(this.choices);
  }

  madeModule(specifier: string): MadeModule | null {
    const path = this.selectedFiles.find(isMainModule)?.modules?.get(specifier)?.entry;
    return path && this.pkg.made(path) ? { text: this.pkg.text(path), askedNames: this.choices.names } : null;
  }

  /** Drops a module and selects the files again, so that another build can take its place. */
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

  /** The other packages that a file uses, whether or not package.json declares them. */
  needs({ kind, path, modules }: SelectedFile): Need[] {
    if (modules)
      return needsOf(
        'module',
        [...modules.values()].flatMap(({ foreign }) => [...foreign.keys()]),
      );
    if (kind !== 'js') return [];
    const { specifiers } = scriptDependencies(this.pkg, path);
    return needsOf('script', specifiers).map((need) =>
      need.name === 'jquery' ? { ...need, range: this.jqueryRange(path) } : need,
    );
  }

  /** The versions of jQuery that a classic script works with, if it calls a function that jQuery 4 has removed. */
  jqueryRange(path: string): string | undefined {
    // All its scripts share one jQuery, so the main script decides. The unminified twin has the clearer names.
    const lead = this.selection.global?.path ?? path;
    const readable = stemOf(lead).isMin ? (twinsOf(this.pkg, lead)[0] ?? lead) : lead;
    return scriptDependencies(this.pkg, readable).jqueryRange;
  }

  provider({ name, use }: Need): Provider | null {
    if (use === 'script' && this.circular.has(name)) return null;
    return this.#providers.get(`${use} ${name}`) ?? null;
  }

  /** Its providers that are being added too, including those of modules that were dropped later. */
  get plannedProviders(): Release[] {
    return [...this.#providers.values()].filter((provider) => provider instanceof Release);
  }

  provide({ name, use }: Need, provider: Provider): void {
    this.#providers.set(`${use} ${name}`, provider);
  }
}
