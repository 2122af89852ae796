export type { Installed } from './catalog/installed.js';
export { ResourceManager, type ResourceManagerOptions } from './catalog/resource-manager.js';
export type { Finding, Report } from './check/report.js';
export { type ValidateOptions, validate } from './check/validate.js';
export type {
  BuildConfig,
  BundleConfig,
  CspSources,
  EntryConfig,
  ManifestConfig,
  SiteConfig,
} from './config/site-config.js';
export type { Descriptor } from './descriptor/descriptor.js';
export type { BundleNames } from './page/checked-names.js';
export type { CspOptions, SiteCspOptions } from './page/headers/csp.js';
export type {
  JsonOptions,
  LinkHeaderOptions,
  RenderOptions,
  TagAttributes,
  TagOptions,
} from './page/options.js';
export { Page, type PageOptions } from './page/page.js';
export type { TagData } from './page/render/tag-data.js';
export { Site, type SiteOptions } from './page/site.js';
export { CssResource } from './resource/css-resource.js';
export { FileResource } from './resource/file-resource.js';
export { JavaScriptResource } from './resource/javascript-resource.js';
export type { AssetryErrorCode } from './support/error-codes.js';
export { AssetryError } from './support/errors.js';
