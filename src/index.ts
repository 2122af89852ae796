export { ResourceManager, type ResourceManagerOptions } from './catalog/resource-manager.js';
export type { Finding, Report } from './check/report.js';
export { type ValidateOptions, validate } from './check/validate.js';
export type { Descriptor } from './descriptor/descriptor.js';
export { CssResource } from './resource/css-resource.js';
export { FileResource } from './resource/file-resource.js';
export { JavaScriptResource } from './resource/javascript-resource.js';
export { AssetryError } from './support/errors.js';
