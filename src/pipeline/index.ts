export type { Asset } from './assets/asset.js';
export { AssetCache } from './assets/asset-cache.js';
export { AssetCollection } from './assets/asset-collection.js';
export { AssetReference } from './assets/asset-reference.js';
export { FileAsset } from './assets/file-asset.js';
export { GlobAsset } from './assets/glob-asset.js';
export { HttpAsset, type HttpAssetOptions } from './assets/http-asset.js';
export { StringAsset } from './assets/string-asset.js';
export { type BuildOptions, type BuildResult, type BuiltFile, build } from './build/build.js';
export { type Cache, FilesystemCache } from './cache/cache.js';
export {
  AssetFactory,
  type AssetFactoryOptions,
  type AssetOptions,
  type Worker,
} from './factory/asset-factory.js';
export { AssetManager, type AssetSource } from './factory/asset-manager.js';
export { AssetWriter } from './factory/asset-writer.js';
export { CacheBustingWorker } from './factory/cache-busting-worker.js';
export { FilterManager } from './factory/filter-manager.js';
export type { Formula, FormulaLoader, FormulaResource } from './factory/formula.js';
export { LazyAssetManager } from './factory/lazy-asset-manager.js';
export {
  DirectoryResource,
  TemplateResource,
  /** The former name of `TemplateResource`. The `FileResource` of the main entry is another class. */
  TemplateResource as FileResource,
} from './factory/template-resources.js';
export type { Filter, FilterInput, FilterResult, MappedResult } from './filter.js';
export { coffee } from './filters/coffee.js';
export { type CommandOptions, command } from './filters/command.js';
export { type CssembedOptions, cssembed } from './filters/cssembed.js';
export { cssimport } from './filters/cssimport.js';
export { cssrewrite } from './filters/cssrewrite.js';
export { jsx, minify, typescript } from './filters/esbuild.js';
export { type HandlebarsOptions, handlebars } from './filters/handlebars.js';
export { type ImageOptions, image } from './filters/image.js';
export { type LessOptions, less } from './filters/less.js';
export type { EngineOptions } from './filters/options.js';
export { type PostcssOptions, postcss } from './filters/postcss.js';
export { type SassOptions, sass } from './filters/sass.js';
export { type StylusOptions, stylus } from './filters/stylus.js';
export { svg } from './filters/svg.js';
export { type TailwindOptions, tailwind } from './filters/tailwind.js';
export type { SourceMap } from './text/mapped-text.js';
