import { isLocalUrl, pathOfUrl } from '../descriptor/url.js';

export interface Namespace {
  readonly name: string;
  /** Without a trailing slash. */
  readonly url: string;
  /** Absolute. */
  readonly dir: string | null;
  /** Whether its URLs have the content hash in the file's name, and not in `?v=`. */
  readonly fingerprint: boolean;
}

export type Namespaces = ReadonlyMap<string, Namespace>;

/** The namespace whose folder serves a URL, and the decoded path in that folder. Null where none does. */
export function servedIn(namespaces: Namespaces, url: string): { namespace: Namespace; path: string } | null {
  const path = isLocalUrl(url) ? pathOfUrl(url) : '';
  const matches = [...namespaces.values()].flatMap((namespace) => {
    const folder = pathOfUrl(`${namespace.url}/`);
    return namespace.dir !== null && path.startsWith(folder)
      ? { namespace, path: path.slice(folder.length) }
      : [];
  });
  return matches.sort((a, b) => a.path.length - b.path.length)[0] ?? null;
}

/**
 * The namespace's name that a source starts with, and the rest of the source. The name need not be a known one.
 * Besides `{APP}`, it reads the PHP library Assetter's spellings: `[APP]`, `|APP|`, and names such as `%APP`.
 */
export function splitNamespace(namespaces: Namespaces, text: string): [name: string, rest: string] | null {
  const [, braced, afterBraces = ''] = /^\{([^{}]*)\}(.*)$/s.exec(text) ?? [];
  if (braced !== undefined) return [braced, afterBraces];

  const marked = [...namespaces.keys()].filter((name) => /^[^\p{L}\d_]/u.test(name) && text.startsWith(name));
  const [longest] = marked.sort((a, b) => b.length - a.length);
  if (longest) return [longest, text.slice(longest.length)];

  const [, bracketed, barred, rest = ''] = /^(?:\[([\w-]+)\]|\|([\w-]+)\|)(.*)$/s.exec(text) ?? [];
  const name = bracketed ?? barred;
  // "[id].js" may be a file's real name.
  return name !== undefined && (namespaces.has(name) || !rest.startsWith('.')) ? [name, rest] : null;
}
