import { basename, dirname, extname } from 'node:path';
import type * as Esbuild from 'esbuild';
import { encodePath } from '../../descriptor/url.js';
import { familyOf, typeOfPath } from '../content.js';

/**
 * Importing a file of these types gives its URL. Any other type, such as `.vue`, may be code, and so needs
 * `?url`.
 */
const FILES =
  'a?png|jpe?g|gif|webp|avif|svg|ico|bmp|cur|woff2?|[ot]tf|eot|mp[34]|m4a|webm|og[gv]|wav|flac|aac|opus|mov|vtt|pdf|wasm|glb|gltf';
export const STOOD_IN_FOR = new RegExp(`\\.(?:css|s[ac]ss|less|styl|${FILES})$`, 'i');
/** With these, esbuild would write a file of its own. */
const WRITING_LOADERS = ['file', 'copy', 'css', 'global-css', 'local-css'];

/** Exports nothing, so that an import of a name from a stylesheet is an error. */
export const STYLESHEET_STAND_IN = 'export {};';

/**
 * The generated module that replaces a stylesheet or another file in the graph. Null for a file that esbuild
 * loads itself.
 */
export function standInFor(
  { path, suffix, with: attributes }: Esbuild.OnLoadArgs,
  { loader }: Esbuild.BuildOptions,
): (Esbuild.OnLoadResult & { contents: string }) | null {
  const chosen = attributes.type ?? loader?.[extname(path)];
  const asksForUrl = suffix === '?url';
  if (
    !asksForUrl &&
    !(chosen ? WRITING_LOADERS.includes(chosen) && !attributes.type : STOOD_IN_FOR.test(path))
  )
    return null;
  const url = JSON.stringify(`./${encodePath(basename(path))}${suffix.startsWith('#') ? suffix : ''}`);
  const contents =
    familyOf(typeOfPath(path)) === 'css' && !asksForUrl
      ? STYLESHEET_STAND_IN
      : `export default /* @__PURE__ */ String(/* @__PURE__ */ new URL(${url}, import.meta.url));`;
  return { contents, loader: 'js', resolveDir: dirname(path) };
}
