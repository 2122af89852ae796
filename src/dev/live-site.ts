import { randomUUID } from 'node:crypto';
import { type Config, readConfig, requireValid } from '../config/config.js';
import { ownBuildUrl } from '../config/project.js';
import { Checksum } from '../descriptor/checksum.js';
import { encodePath } from '../descriptor/url.js';
import type { Site } from '../page/site.js';
import type { BuildOptions } from '../pipeline/build/build.js';
import { type Dependency, subjectOf } from '../pipeline/cache/dependencies.js';
import { familyOf, typeOfPath } from '../pipeline/content.js';
import { AssetryError, messageOf, quote } from '../support/errors.js';
import { BuiltFiles } from './built-files.js';
import { CLIENT } from './client.generated.js';
import { DevBuilder, isOfBuild } from './dev-builder.js';
import {
  catalogDependencies,
  configDependencies,
  forDevelopment,
  templateDependencies,
  unmatchedGlobs,
} from './dev-config.js';
import type { Change, DevState, Notice, Swap } from './protocol.js';
import { ServedFiles } from './served-files.js';
import type { Watcher } from './watcher.js';

export const CLIENT_PATH = '@assetry/client.js';
const MOST_CHANGES = 50;
const [CONFIG, CATALOG, TEMPLATES] = ['config', 'catalog', 'templates'];

export interface LiveSettings {
  readonly templates: readonly string[];
  readonly build: BuildOptions;
  /** Told of a failure or a warning when it first shows. */
  report(error: unknown): void;
}

/** Keeps a site in step with the disk, and works out what each change means for an open page. */
export class LiveSite {
  readonly files = new BuiltFiles();
  readonly served: ServedFiles;
  readonly #site: Site;
  readonly #watcher: Watcher;
  readonly #settings: LiveSettings;
  readonly #builder: DevBuilder;
  readonly #start = randomUUID();
  readonly #integrity = Checksum.of(CLIENT).text;
  /** The last valid config, as it was written. */
  #written: Config;
  #version = 0;
  #changes: Change[] = [];
  #configError: Notice | null = null;
  #buildError: Notice | null = null;
  #warnings: readonly string[] = [];
  /** Whether more than stylesheets has changed since the last build that succeeded. */
  #isCodeChanged = false;

  constructor(site: Site, watcher: Watcher, settings: LiveSettings) {
    this.#site = site;
    this.#watcher = watcher;
    this.#settings = settings;
    this.#builder = new DevBuilder(watcher, settings.build);
    this.served = new ServedFiles(site, watcher);
    this.#written = site.project.config;
    site.reconfigure(forDevelopment(this.#written), true);
  }

  get state(): Omit<DevState, 'failedRequests'> {
    const errors = [this.#configError ?? [], this.#buildError ?? []].flat();
    return {
      start: this.#start,
      version: this.#version,
      changes: this.#changes,
      errors,
      warnings: this.#warnings,
    };
  }

  /** The first build. */
  begin(): Promise<void> {
    const { root } = this.#written;
    for (const glob of unmatchedGlobs(root, this.#settings.templates)) {
      const message = `The glob ${quote(glob)} in the option templates matches no file in ${root}, so saving a template may not reload the page. Correct it, or remove it.`;
      this.#settings.report(new AssetryError('ERR_INVALID_ARGUMENT', message));
    }
    return this.update(new Map([[CONFIG, []]]));
  }

  /** @param outdated What the watcher has found. */
  async update(outdated: ReadonlyMap<string, readonly Dependency[]>): Promise<void> {
    const { project } = this.#site;
    const hasConfig = outdated.has(CONFIG) && this.#readConfig();
    const hasCatalog = hasConfig || outdated.has(CATALOG);
    const hasTemplates = hasConfig || outdated.has(TEMPLATES);
    if (hasCatalog) this.#watcher.followAsIs(CATALOG, catalogDependencies(project.config));
    if (hasTemplates)
      this.#watcher.followAsIs(TEMPLATES, templateDependencies(project.config, this.#settings.templates));

    const sources = [...outdated].flatMap(([owner, dependencies]) => (isOfBuild(owner) ? dependencies : []));
    this.#isCodeChanged ||= !sources.every(isStylesheet);
    const built = hasCatalog || sources.length > 0 ? await this.#build() : [];
    this.#version++;
    const src = `${ownBuildUrl(project.config)}/${CLIENT_PATH}`;
    project.development = {
      manifest: this.files.manifest(this.#buildError !== null),
      client: {
        src,
        integrity: this.#integrity,
        crossorigin: 'anonymous',
        'data-version': `${this.#start} ${this.#version}`,
      },
    };
    project.resources.reload();

    const all = [built, ...this.served.among(outdated.keys()).map((file) => this.served.swapsFor(file))];
    const swaps =
      hasCatalog || hasTemplates || all.includes(null) ? null : (all.flat() as Swap[]).map(asBrowsersSpell);
    this.#changes = [...this.#changes, { version: this.#version, swaps }].slice(-MOST_CHANGES);
  }

  /** Gives the site back its own config and build. */
  close(watches: boolean): void {
    this.#builder.close();
    this.#site.project.development = null;
    this.#site.reconfigure(this.#written, watches);
  }

  /** False where the file cannot be used, and the last config stays. */
  #readConfig(): boolean {
    const { json } = this.#written;
    this.#watcher.followAsIs(CONFIG, configDependencies(this.#written));
    try {
      const config = json ? requireValid(readConfig(json.path)) : this.#written;
      this.#site.reconfigure(forDevelopment(config), true);
      this.#written = config;
      this.#configError = null;
    } catch (error) {
      this.#configError = this.#noticeOf('The config cannot be used', error, this.#configError);
      if (this.#version > 0) return false;
    }
    this.#builder.forgetAll();
    return true;
  }

  /** Builds, and returns the stylesheets to swap, or null if pages must reload. */
  async #build(): Promise<Swap[] | null> {
    const { config } = this.#site.project;
    const outcome = await this.#builder.build(config);
    for (const warning of outcome.warnings.filter((message) => !this.#warnings.includes(message)))
      this.#settings.report(new AssetryError('ERR_BUILD_WARNING', warning));
    this.#warnings = outcome.warnings;
    if (!outcome.result) {
      this.#buildError = this.#noticeOf('The build failed', outcome.error, this.#buildError);
      return [];
    }
    const { stylesheets, hasOtherScripts, hasOtherFiles } = this.files.replace(outcome.result);
    // A script holds the names of its lazy stylesheets. The client swaps those as they arrive.
    const reloads = hasOtherFiles || (hasOtherScripts && this.#isCodeChanged);
    this.#buildError = null;
    this.#isCodeChanged = false;
    const urlOf = (name: string): string => `${ownBuildUrl(config)}/${encodePath(name)}`;
    const swapOf = ([before, after]: readonly [string, string]): Swap => ({
      path: urlOf(before),
      href: urlOf(after),
      integrity: this.files.get(after)?.checksum.text ?? '',
    });
    return stylesheets && !reloads ? stylesheets.map(swapOf) : null;
  }

  #noticeOf(title: string, error: unknown, last: Notice | null): Notice {
    const text =
      error instanceof Error && !(error instanceof AssetryError) ? String(error.stack) : messageOf(error);
    if (text !== last?.text) this.#settings.report(error);
    return { title, text };
  }
}

/** The client compares the path with a link's, in which the browser has encoded a prefix such as `/café`. */
function asBrowsersSpell(swap: Swap): Swap {
  return { ...swap, path: new URL(`http://localhost${swap.path}`).pathname };
}

function isStylesheet(dependency: Dependency): boolean {
  return dependency.startsWith('file ') && familyOf(typeOfPath(subjectOf(dependency))) === 'css';
}
