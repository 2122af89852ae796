import { isReference, parseReference, type Reference } from '../descriptor/reference.js';
import { parseUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import { didYouMean } from '../support/nearest.js';
import { decodePath } from '../support/paths.js';
import { type Namespace, type Namespaces, splitNamespace } from './namespaces.js';

/** What a page or a bundle names. `text` is as it was written. */
export type Source = { readonly text: string } & (
  | { readonly type: 'reference'; readonly reference: Reference }
  | { readonly type: 'url'; readonly url: string }
  /** `path` is decoded; `suffix` is the query and fragment. */
  | {
      readonly type: 'namespace';
      readonly namespace: Namespace;
      readonly path: string;
      readonly suffix: string;
    }
  | { readonly type: 'vendor'; readonly url: string }
  /** A path or glob from the config's folder, with forward slashes. */
  | { readonly type: 'built'; readonly pattern: string }
  | { readonly type: 'bundle'; readonly name: string }
);

/** @throws {AssetryError} `ERR_INVALID_SOURCE` or `ERR_INVALID_URL` */
export function parseSource(written: string, namespaces: Namespaces, baseUrl?: string): Source {
  const text = written.trim();
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_SOURCE', `the source ${quote(text)} ${cause}`);
  if (text === '') throw refuse('is empty. Name a file, or remove it.');
  if (/^\.\.?[/\\]/.test(text)) return { text, type: 'built', pattern: text.replaceAll('\\', '/') };
  if (/^@[^/]+$/.test(text)) return { text, type: 'bundle', name: text.slice(1) };
  if (/^vendor:\/\//i.test(text)) return { text, type: 'vendor', url: text };

  const [name, afterName = text] = splitNamespace(namespaces, text) ?? [];
  const misplaced = /^[^?#]*?\{([^{}?#]*)\}/.exec(afterName)?.[1];
  if (misplaced && namespaces.has(misplaced))
    throw refuse(`has the namespace {${misplaced}} inside it. Move it to the start, or write out its URL.`);
  // After a base URL, "[locale]" may be a folder's real name.
  if (name !== undefined && (namespaces.has(name) || text.startsWith('{') || baseUrl === undefined)) {
    const [, rest = '', suffix = ''] = /^\/*([^?#]*)(.*)$/s.exec(afterName) ?? [];
    const namespace = namespaces.get(name);
    if (!namespace)
      throw refuse(
        `names an unknown namespace.${didYouMean(name, namespaces.keys()) || ' Add it to "namespaces".'}`,
      );
    parseUrl(`/${rest}${suffix}`);
    const path = decodePath(rest);
    if (path.split(/[/\\]/).some((step) => step.startsWith('.'))) {
      throw refuse(
        'has a folder or file name that starts with a dot, which is never served. Name a plain path inside the namespace.',
      );
    }
    return { text, type: 'namespace', namespace, path, suffix };
  }

  if (/^(?:\/|[a-z][a-z\d+.-]*:)/i.test(text)) return { text, type: 'url', url: parseUrl(text) };
  // "img/logo@2x.png" has the shape of a reference too.
  if (isReference(text) && !/@\d+(?:\.\d+)?x\.[a-z]\w+$/i.test(text))
    return { text, type: 'reference', reference: parseReference(text) };
  if (baseUrl !== undefined) {
    return { ...parseSource(`${baseUrl.replace(/(?<!\/)\/+$/, '')}/${text}`, namespaces), text };
  }
  if (text.startsWith('@') || !/\.[a-z]\w*(?:$|[?#])/i.test(text)) {
    const meant = text.replace(/^@/, '');
    const reference = isReference(meant)
      ? `"${meant}"`
      : isReference(`${meant}@1`)
        ? `"${meant}@VERSION"`
        : 'vendor/product@version';
    throw refuse(
      `is neither a URL nor a reference. Write "/path/file.js" for a URL, or ${reference} for a library.`,
    );
  }
  return { text, type: 'url', url: parseUrl(`/${text}`).slice(1) };
}
