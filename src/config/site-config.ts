/** A list. If it has just one string, that string will do too. */
type OneOrMore<Item> = string | readonly Item[];

/** An attribute's value. `true` prints the attribute without a value; false, null and undefined leave it out. */
export type AttributeValue = string | number | boolean | null | undefined;

/** A source in a bundle, with the attributes of its tag: `{ src: '/js/chat.js', defer: true }`. */
export interface EntryConfig {
  /** The source, such as `npm/jquery@3:min`, `./src/app.ts` or a URL. */
  readonly src: string;
  /** The section for this file, instead of the bundle's. */
  readonly section?: string;
  /** Any other field is an attribute of the tag. */
  readonly [attribute: string]: AttributeValue | readonly string[];
}

/** The sources of a policy by directive: `{ 'script-src': ['https://pay.example'], 'style-src': "'unsafe-inline'" }`. */
export type CspSources = Readonly<Record<string, OneOrMore<string>>>;

/**
 * A bundle: scripts and stylesheets that a page adds together.
 * @example
 * const datepicker: BundleConfig = { requires: 'jquery', js: '{APP}/datepicker.js', css: '{APP}/datepicker.css' };
 */
export interface BundleConfig {
  /** The scripts, in order. Each is a source such as `npm/jquery@3:min`, `./src/app.ts`, `{APP}/a.js` or a URL. */
  readonly js?: OneOrMore<string | EntryConfig>;
  /** The stylesheets, in order. Each is a source such as `npm/bootstrap@5:min`, `./src/app.scss` or a URL. */
  readonly css?: OneOrMore<string | EntryConfig>;
  /** Libraries that the scripts import, such as `npm/lit@3`. They enter the import map, and get no tag. */
  readonly imports?: OneOrMore<string>;
  /** The names of bundles that are added with this one, and come before it. */
  readonly requires?: OneOrMore<string>;
  /** The names of bundles that come after this one, if the page has them. */
  readonly before?: OneOrMore<string>;
  /** The URL that a relative source such as `css/theme.css` starts from. */
  readonly baseUrl?: string;
  /** The section that the scripts go to. The default is `footer`. */
  readonly section?: string;
  /** A lower number comes first, as far as dependencies allow. The default is 0. */
  readonly order?: number;
  /** Replaces the site's `revision` for this bundle. */
  readonly revision?: string | number;
  /** More sources for the Content Security Policy of the pages that have this bundle. */
  readonly csp?: CspSources;
  /** Filters for the sources that are built, by name or with options. */
  readonly filters?: OneOrMore<
    | string
    | {
        /** The filter's name, such as `sass`. With a leading `?`, a debug build leaves it out. */
        readonly name: string;
        /** The filter's options. */
        readonly options?: Readonly<Record<string, unknown>>;
      }
  >;
}

/** Another tool's list of the files that it built. A page then prints the built URL in place of a source's. */
export interface ManifestConfig {
  /** `unified` maps each built file to its sources, `rev` each source to its hashed name; `vite` is Vite's. */
  readonly type: 'unified' | 'rev' | 'vite';
  /** The URL that the manifest's paths start from, without the site's prefix. */
  readonly baseUrl?: string;
  /** The path of the manifest. Give either this or `map`. */
  readonly file?: string;
  /** The content of the manifest. Give either this or `file`. */
  readonly map?: Readonly<Record<string, unknown>>;
  /** If true, the `file` may be missing, and a `map` applies only to the built files that exist. */
  readonly optional?: boolean;
}

/** The settings of `assetry build`. */
export interface BuildConfig {
  /** The folder that the build writes to. The default is `public/build`. */
  readonly outDir?: string;
  /** The path at which that folder is served. The default is `/build`. */
  readonly url?: string;
  /** Globs of the templates that have asset tags, such as `{% stylesheets %}`. */
  readonly templates?: OneOrMore<string>;
  /** Globs of more files to copy under hashed names, such as the images that templates show. */
  readonly files?: OneOrMore<string>;
  /** Whether source maps are served (`public`), kept apart for an error tracker (`private`) or not written. */
  readonly sourceMaps?: 'public' | 'private' | 'none';
  /** The source of a service worker. It is built to a fixed URL, and every page's policy allows it. */
  readonly serviceWorker?:
    | string
    | {
        /** The path of the worker's source. */
        readonly src: string;
        /** The URL at which the worker is served. */
        readonly url?: string;
      };
}

/** The content of `assetry.config.json`. Its paths start from that file's folder. */
export interface SiteConfig {
  /** The folder with the vendored libraries, or a list in which the earlier wins. The default is `vendor`. */
  readonly base?: OneOrMore<string>;
  /** The folders of products that are outside the bases, such as `{ 'acme/lib': 'libs/acme' }`. */
  readonly packages?: Readonly<Record<string, string>>;
  /** Goes before every URL that assetry serves, such as `/static` or `https://assets.example`. */
  readonly prefix?: string | null;
  /** The start of the prefix that a proxy removes before the app sees a request, such as `/shop`. */
  readonly strippedPrefix?: string | null;
  /** Makes package files outside `assets/` public, by globs such as `acme/picker/{css,images}/**`. */
  readonly expose?: OneOrMore<string>;
  /** If true, a page loads the local copy of a library when its CDN fails. */
  readonly fallback?: boolean;
  /** With `site`, every page has the same import map, as Turbo and htmx need. The default is `page`. */
  readonly importMap?: 'page' | 'site';
  /** Added as `?v=` to local URLs that have no other version. */
  readonly revision?: string | number;
  /** Names for URLs. With `{ APP: { url: '/app' } }`, the source `{APP}/a.js` is `/app/a.js`. */
  readonly namespaces?: Readonly<
    Record<
      string,
      {
        /** The URL that the name stands for. */
        readonly url: string;
        /** A folder that assetry serves at that URL. Its files get an integrity and a version. */
        readonly dir?: string;
        /** If true, a file's version goes into its name, and not into `?v=`. */
        readonly fingerprint?: boolean;
      }
    >
  >;
  /** The manifests of other build tools, such as Vite. They apply in order. */
  readonly manifests?: readonly ManifestConfig[];
  /** The bundles that `page.add` can add, by name. */
  readonly bundles?: Readonly<Record<string, BundleConfig>>;
  /** The settings of `assetry build`. */
  readonly build?: BuildConfig;
}
