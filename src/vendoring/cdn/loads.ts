import { posix } from 'node:path';
import { linkedUrls, scanStylesheet } from '../../syntax/css/stylesheet.js';
import { tokensOf } from '../../syntax/css/tokens.js';
import { scanModule } from '../../syntax/js/module.js';
import { relativeTarget } from '../../syntax/urls.js';

/** What a browser loads a file as, which decides the headers that it needs. */
export type Use = 'script' | 'module' | 'json' | 'stylesheet' | 'import' | 'font' | 'mask' | 'image';

/** One file of a package that a browser loads. */
export interface Load {
  /** Its path in the package. */
  readonly path: string;
  readonly use: Use;
}

/** The text of a package's file, or null where it has none. */
export type ReadText = (path: string) => string | null;

/** The files that this one makes a browser load from the same host, each with its URL as written. */
export function linksOf({ path, use }: Load, read: ReadText): (Load & { readonly url: string })[] {
  const find = LINK_FINDERS[use];
  return (find?.(read(path) ?? '') ?? []).flatMap((link) => {
    const target = relativeTarget(link.url);
    return target ? { ...link, path: posix.join(posix.dirname(path), target.path) } : [];
  });
}

type Link = { readonly url: string; readonly use: Use };

const LINK_FINDERS: Partial<Record<Use, (text: string) => Link[]>> = {
  script: scriptLinks,
  module: scriptLinks,
  stylesheet: stylesheetLinks,
  import: stylesheetLinks,
};

/** Only relative imports count. A bare specifier goes through the import map, and a `new URL()` may never be loaded. */
function scriptLinks(text: string): Link[] {
  return (scanModule(text)?.imports ?? [])
    .filter(({ specifier, how }) => how !== 'url' && /^\.\.?\//.test(specifier))
    .map(({ specifier: url, how }) => ({ url, use: how === 'static' ? 'module' : useOfImported(url) }));
}

/** Goes by the extension, since the lexer does not report the attributes of a dynamic import. */
export function useOfImported(url: string): Use {
  const extension = posix.extname(relativeTarget(url)?.path ?? url).toLowerCase();
  return extension === '.json' ? 'json' : extension === '.css' ? 'stylesheet' : 'module';
}

function stylesheetLinks(css: string): Link[] {
  if (linkedUrls(css).length === 0) return [];
  const properties = propertiesOf(css);
  return scanStylesheet(css).links.map(({ url, isImport, start }) => {
    const property = properties.get(start) ?? '';
    const isMask = /^(?:-webkit-)?mask|^shape-outside$/.test(property);
    return { url, use: isImport ? 'import' : property === 'src' ? 'font' : isMask ? 'mask' : 'image' };
  });
}

/** Maps the offset of each URL and string to the property whose value it is in. */
function propertiesOf(css: string): Map<number, string> {
  const properties = new Map<number, string>();
  let property: string | null = null;
  for (const token of tokensOf(css, () => {})) {
    const type: string = token[0];
    if (['{-token', '}-token', 'semicolon-token'].includes(type)) property = null;
    else if (token[0] === 'ident-token') property ??= token[4].value.toLowerCase();
    else if (type === 'url-token' || type === 'string-token') properties.set(token[2], property ?? '');
  }
  return properties;
}
