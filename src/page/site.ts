import { isDeepStrictEqual } from 'node:util';
import type { ResourceManager, ResourceManagerOptions } from '../catalog/resource-manager.js';
import { makeSearchPath } from '../catalog/search-path.js';
import type { Bundle } from '../config/bundle.js';
import {
  atPlace,
  CONFIG_FILE,
  type Config,
  ignoredFields,
  parseConfig,
  readConfig,
  requireValid,
} from '../config/config.js';
import { Project } from '../config/project.js';
import type { BundleConfig, SiteConfig } from '../config/site-config.js';
import { AssetryError, asOptions, asText, quote } from '../support/errors.js';
import { absolutePath, entryType, type PathLike } from '../support/paths.js';
import { checkOptionNames } from '../support/slips.js';
import { checkPolicyOptions, type PolicyOptions, type SiteCspOptions } from './headers/csp.js';
import { Page, type PageOptions } from './page.js';
import { type ReportOnce, reportingOnce } from './report-once.js';
import { checkBundle } from './requests/bundle-resolver.js';
import { SiteCache } from './site-cache.js';
import { Typos } from './typos/typos.js';

const OPTIONS = ['root', 'watch', 'onError'];

/** The options of `new Site()`. `Site.load()` takes them too, without `root`. */
export interface SiteOptions extends Pick<ResourceManagerOptions, 'watch' | 'onError'> {
  /** The folder that the config's paths start from. The default is the current one. */
  readonly root?: PathLike | undefined;
  /** @internal A config that was read from a file. */
  readonly loaded?: Config;
}

/**
 * A site's bundles and files. Make one when the process starts, and a page from it for each response.
 * @example
 * const site = Site.load('assetry.config.json');
 * const page = site.page({ nonce });
 */
export class Site {
  /** The manager that finds the site's libraries. After `resources.reload()`, the site reads its files again. */
  readonly resources: ResourceManager;
  /** @internal */
  readonly project: Project;
  readonly #bundles: Map<string, Bundle>;
  readonly #report: ReportOnce;
  readonly #typos: Typos;
  #cache: SiteCache | undefined;

  /**
   * Makes a site from a config that is given as an object. `Site.load()` reads one from a file.
   * @throws {AssetryError} `ERR_INVALID_CONFIG` or `ERR_BASE_NOT_FOUND`
   */
  constructor(config: SiteConfig = {}, given?: SiteOptions) {
    const options = asOptions(given);
    const checked = options.loaded ?? parseConfig(config, absolutePath(options.root ?? '.'));
    const missing = requireValid(checked).bases.findIndex((base) => entryType(base) !== 'folder');
    if (missing >= 0) atPlace(checked, ['base', missing], () => makeSearchPath(checked.bases));
    this.project = new Project(checked, options);
    this.resources = this.project.resources;
    this.#report = reportingOnce(this.resources);
    this.#bundles = new Map(checked.bundles);
    const ignored = ignoredFields(checked);
    if (ignored) this.resources.report(ignored);
    const report = (error: AssetryError): void => this.resources.report(error);
    checkOptionNames('A Site', Object.keys(options), OPTIONS, report);
    this.#typos = new Typos(report);
    for (const bundle of checked.bundles.values()) this.#typos.checkBundle(bundle, checked);
  }

  /** Makes a site from a config file, by default `assetry.config.json`. The paths in it start from its own folder. */
  static load(file: PathLike = CONFIG_FILE, options: Omit<SiteOptions, 'root'> = {}): Site {
    return new Site({}, { ...options, loaded: readConfig(absolutePath(file)) });
  }

  /** Makes an empty page, for one response. Pages share no state. */
  page(options?: PageOptions): Page {
    return new Page(this.#currentCache(), this.resources, options);
  }

  /**
   * Returns one Content Security Policy for every page. It allows the files of all bundles by their hashes, and has no nonce.
   * @example site.csp({ origin: 'https://example.com' })
   * @throws {AssetryError} `ERR_ORIGIN_NEEDED`, or what is wrong with a bundle
   */
  csp(options?: SiteCspOptions): string {
    return this.#currentCache().policies.ofSite(asOptions(options));
  }

  /**
   * @internal Checks the `csp` option of a binding when the app starts. What would be ignored goes to `onError`.
   * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
   */
  checkPolicyOptions(options: PolicyOptions): void {
    checkPolicyOptions(options, 'csp', (error) => this.#report(error.message, () => error));
  }

  /**
   * Adds a bundle. Unlike one in the config, it cannot make a file public or have one built.
   * @example site.define('checkout', { js: 'https://pay.example/v3/pay.js', requires: 'ui' });
   * @throws {AssetryError} `ERR_INVALID_CONFIG`, also if a different bundle has that name
   */
  define(name: string, bundle: BundleConfig): this {
    const checked = checkBundle(asText(name), bundle, this.project.config);
    const known = this.#bundles.get(name);
    if (known && !isDeepStrictEqual(known, checked)) {
      throw new AssetryError(
        'ERR_INVALID_CONFIG',
        `There already is another bundle ${quote(name)}. Choose a new name.`,
      );
    }
    if (known) return this;
    this.#bundles.set(name, checked);
    this.#typos.checkBundle(checked);
    if (this.#cache?.hasSeenAllBundles) this.#cache = undefined;
    return this;
  }

  /**
   * Returns the URL of any file, such as an image or a font.
   * @example site.url('{APP}/logo.png') // '/app/logo.png?v=5d8020ef9b12'
   */
  url(source: string): string {
    return this.page().url(source);
  }

  /**
   * @internal Switches to another config. The site and its manager stay the same objects, and bundles from `define` stay.
   * @throws {AssetryError} `ERR_INVALID_CONFIG` or `ERR_BASE_NOT_FOUND`
   */
  reconfigure(config: Config, watch: boolean): void {
    const { resources } = new Site(
      {},
      { loaded: config, watch, onError: (error) => this.#report(error.message, () => error) },
    );
    const defined = [...this.#bundles].filter(([name]) => !this.project.config.bundles.has(name));
    this.#bundles.clear();
    for (const [name, bundle] of [...defined, ...config.bundles]) this.#bundles.set(name, bundle);
    for (const bundle of config.bundles.values()) this.#typos.sections.learn(bundle);
    this.project.config = config;
    this.resources.become(resources);
  }

  #currentCache(): SiteCache {
    const { catalog } = this.resources;
    if (this.#cache?.catalog !== catalog)
      this.#cache = new SiteCache(this.project, catalog, this.#bundles, this.#report, this.#typos);
    return this.#cache;
  }
}
