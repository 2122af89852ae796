import { extname } from 'node:path';
import { kindOfMime } from '../descriptor/descriptor.js';
import { lazy } from '../support/lazy.js';
import { CssResource } from './css-resource.js';
import { FileResource, type ResourceFacts } from './file-resource.js';
import { JavaScriptResource } from './javascript-resource.js';

const mimeTypes = lazy<{ lookup(extension: string): string | false }>(() => require('mime-types'));

// For these, mime-types is not loaded. Its database takes longer to load than all of assetry.
const COMMON_TYPES = new Map([
  ['.js', 'text/javascript'],
  ['.mjs', 'text/javascript'],
  ['.cjs', 'text/javascript'],
  ['.css', 'text/css'],
]);

/** A file's MIME type by its extension, without a charset. */
export function mimeOfFile(path: string): string {
  const extension = extname(path).toLowerCase();
  return COMMON_TYPES.get(extension) ?? (mimeTypes().lookup(extension) || 'application/octet-stream');
}

/** Makes a script, a stylesheet or a plain file resource, by the MIME type. */
export function makeResource(facts: ResourceFacts): FileResource {
  const kind = kindOfMime(facts.mime);
  if (kind === 'js') return new JavaScriptResource(facts);
  return kind === 'css' ? new CssResource(facts) : new FileResource(facts);
}
