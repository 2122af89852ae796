type OneOrMore<Item> = string | readonly Item[];

/** An attribute's value. `true` writes a flag; false, null and undefined leave it out. */
export type AttributeValue = string | number | boolean | null | undefined;

/** A source with the attributes of its tag. */
export interface EntryConfig {
  readonly src: string;
  readonly section?: string;
  readonly [attribute: string]: AttributeValue | readonly string[];
}

/** The sources of a policy by directive: `{ 'script-src': ['https://pay.example'], 'style-src': "'unsafe-inline'" }`. */
export type CspSources = Readonly<Record<string, OneOrMore<string>>>;

export interface BundleConfig {
  readonly js?: OneOrMore<string | EntryConfig>;
  readonly css?: OneOrMore<string | EntryConfig>;
  /** References to modules that enter the import map and are not run. */
  readonly imports?: OneOrMore<string>;
  readonly requires?: OneOrMore<string>;
  readonly before?: OneOrMore<string>;
  readonly baseUrl?: string;
  readonly section?: string;
  readonly order?: number;
  readonly revision?: string | number;
  readonly csp?: CspSources;
  readonly filters?: OneOrMore<
    string | { readonly name: string; readonly options?: Readonly<Record<string, unknown>> }
  >;
}

export interface ManifestConfig {
  readonly type: 'unified' | 'rev' | 'vite';
  readonly baseUrl?: string;
  readonly file?: string;
  readonly map?: Readonly<Record<string, unknown>>;
  readonly optional?: boolean;
}

export interface BuildConfig {
  readonly outDir?: string;
  readonly url?: string;
  readonly templates?: OneOrMore<string>;
  readonly files?: OneOrMore<string>;
  readonly sourceMaps?: 'public' | 'private' | 'none';
  readonly serviceWorker?: string | { readonly src: string; readonly url?: string };
}

/** The content of `assetry.config.json`, as `schemas/config.schema.json` describes it. */
export interface SiteConfig {
  readonly base?: OneOrMore<string>;
  readonly packages?: Readonly<Record<string, string>>;
  readonly prefix?: string | null;
  readonly strippedPrefix?: string | null;
  readonly expose?: OneOrMore<string>;
  readonly fallback?: boolean;
  readonly importMap?: 'page' | 'site';
  readonly revision?: string | number;
  readonly namespaces?: Readonly<
    Record<string, { readonly url: string; readonly dir?: string; readonly fingerprint?: boolean }>
  >;
  readonly manifests?: readonly ManifestConfig[];
  readonly bundles?: Readonly<Record<string, BundleConfig>>;
  readonly build?: BuildConfig;
}
