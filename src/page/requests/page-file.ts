import type { Attributes } from '../../config/attributes.js';
import { type Location, type Locator, requireSafe } from '../../config/locator.js';
import type { MappedFile } from '../../config/mapping.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { CssResource } from '../../resource/css-resource.js';
import type { FileResource } from '../../resource/file-resource.js';
import { JavaScriptResource } from '../../resource/javascript-resource.js';
import { AssetryError, quote } from '../../support/errors.js';

/** A script or stylesheet as a page sees it: at its final URL, or as inline code. */
export interface PageFile {
  readonly kind: Kind;
  /**
   * Files with the same key share one tag. It is the kind and the file's URL, after manifests and before versioning.
   */
  readonly key: string;
  /** The URL that the file had before any manifest replaced it. */
  readonly origin: string;
  /** For messages. */
  readonly label: string;
  readonly attributes: Attributes;
  /** True if its URL and integrity come from a descriptor or from the file's bytes, and not only from the user. */
  readonly isKnown: boolean;
  /** True for inline code. The text stays with the page, so that the site never caches it. */
  readonly isInline: boolean;
  /** The stylesheets that a built script or a Vite entry imports. */
  readonly styles: readonly PageFile[];
  /** The chunks that it imports statically. */
  readonly preloads: readonly MappedFile[];
  /** All the chunks that it may import. An optional one runs even if the import map lacks it, but unchecked. */
  readonly chunks: readonly (MappedFile & { readonly isOptional?: boolean })[];
  readonly needs: readonly PolicyNeed[];
  /** Whether `needs` is complete. If not, a policy reads the file to find the rest. */
  readonly isRecorded: boolean;
  /** Where a resource's file is on disk. */
  readonly path: string | null;
  /** The references of the vendored libraries that it imports, which the import map must have. */
  readonly libraries: readonly string[];
  /** The bare specifiers that it imports statically. Their modules are preloaded. */
  readonly specifiers: readonly string[];
}

/** Something that a file loads in turn, and that a policy must allow by its URL. */
export interface PolicyNeed {
  /** `wasm` is not a real directive. It stands for `'wasm-unsafe-eval'` in `script-src`. */
  readonly directive: 'script-src' | 'style-src' | 'worker-src' | 'connect-src' | 'wasm';
  readonly url: string;
  /** Whether a script writes a `modulepreload` link for it, which does not inherit that script's nonce. */
  readonly isPreload?: boolean;
  /** True for a worklet. Browsers load one without a nonce or an integrity, so a policy must list its URL. */
  readonly isWorklet?: boolean;
}

/** Whether a manifest has put another file in the place of the one that was requested. */
export function isReplaced({ kind, key, origin }: PageFile): boolean {
  return key !== `${kind} ${origin}`;
}

export function urlOfFile({ attributes }: Pick<PageFile, 'attributes'>): string {
  return String(attributes.src ?? attributes.href);
}

export function inlineFile(kind: Kind, key: string, label: string, attributes: Attributes): PageFile {
  if (attributes.src) {
    throw new AssetryError(
      'ERR_INVALID_ATTRIBUTE',
      'A browser ignores inline code beside "src". Use page.script() for the file.',
    );
  }
  return {
    kind,
    key,
    origin: key,
    label,
    attributes,
    isKnown: false,
    isInline: true,
    styles: [],
    preloads: [],
    chunks: [],
    needs: [],
    isRecorded: true,
    path: null,
    libraries: [],
    specifiers: [],
  };
}

/**
 * Makes the page's file for a source that has been located.
 * @param resource The resource at that location, if there is one. The file takes its descriptor's attributes.
 */
export function fileAt(kind: Kind, location: Location, locator: Locator, resource?: FileResource): PageFile {
  const { url, key, origin, manifests, integrity, vite } = location;
  const moved = manifests.length > 0;
  const graph = vite?.graph();
  const served = (file: MappedFile): MappedFile => ({ ...file, url: locator.withPrefixIfServed(file.url) });
  const need = (directive: PolicyNeed['directive'], url: string): PolicyNeed => ({
    directive,
    url: locator.withPrefixIfServed(url),
  });

  const facts = {
    url,
    prefix: '',
    mime: kind === 'js' ? 'text/javascript' : 'text/css',
    checksum: null,
    file: null,
    descriptor: null,
    origin,
  };
  const Class = kind === 'js' ? JavaScriptResource : CssResource;
  const model = resource instanceof Class && !moved ? resource : new Class(facts);
  const attributes: Record<string, string | boolean> = Object.fromEntries(model.tagFor(url).attributes);
  if (integrity) attributes.integrity = integrity;
  if (kind === 'js' && vite) Object.assign(attributes, vite.attributes);
  else if (kind === 'js' && resource?.descriptor?.type) attributes.type = 'module';

  const styles = (graph?.css ?? []).map((file) => {
    const plain = locator.withPrefixIfServed(file.url);
    const style = fileAt('css', { ...locator.target(file), key: plain, origin: plain, manifests }, locator);
    return style.attributes.integrity ? withAttributes(style, {}) : style;
  });
  return {
    kind,
    key: `${kind} ${key}`,
    origin,
    label: moved ? `${key} (by ${manifests.join(' and ')})` : key,
    attributes,
    isKnown: Boolean(integrity || (resource?.descriptor && !moved)),
    isInline: false,
    styles,
    preloads: graph?.preloads.map(served) ?? [],
    chunks: graph?.chunks.map(served) ?? [],
    needs: [
      ...(graph?.lazyPreloads ?? []).map((url) => ({ ...need('script-src', url), isPreload: true })),
      ...(graph?.lazyCss ?? []).map((url) => need('style-src', url)),
      ...(graph?.workers ?? []).map((url) => need('worker-src', url)),
    ],
    isRecorded: kind === 'js' && vite !== undefined,
    path: moved ? null : (resource?.facts.file ?? null),
    libraries: [],
    specifiers: [],
  };
}

/**
 * The file with the attributes that a user gave.
 * @throws {AssetryError} `ERR_UNSAFE_URL` or `ERR_ATTRIBUTE_CONFLICT`
 */
export function withAttributes(file: PageFile, given: Attributes): PageFile {
  const { src: _, href: __, integrity, ...others } = given;
  const attributes: Record<string, string | boolean> = { ...file.attributes, ...others };
  // The user's integrity is that of the source, so it does not apply to a file that a manifest put in its place.
  if (integrity && !isReplaced(file)) attributes.integrity = commonIntegrity(file, integrity);
  if (attributes.integrity) attributes.crossorigin ||= 'anonymous';
  requireSafe(urlOfFile({ attributes }), attributes.integrity);
  return { ...file, attributes };
}

function commonIntegrity(file: PageFile, other: string | true): string | true {
  const known = file.attributes.integrity;
  if (!known || known === other) return other;
  if (Checksum.parse(String(known)).agreesWith(Checksum.parse(String(other))) !== false) return known;
  throw conflict(file, 'integrity', other);
}

function conflict({ label, attributes }: PageFile, name: string, other: unknown): AssetryError {
  const message = `${label} is asked for with two values of ${name}: ${quote(attributes[name])} and ${quote(other)}. Correct one of them.`;
  return new AssetryError('ERR_ATTRIBUTE_CONFLICT', message);
}

/**
 * For two requests of one file, such as a plain URL and a reference. If only `other` has a known URL and integrity,
 * returns `file` with those.
 */
export function withKnownUrlOf(file: PageFile, other: PageFile): PageFile {
  if (file.isKnown || !other.isKnown) return file;
  const { src, href, type, integrity, crossorigin = false } = other.attributes;
  const address = Object.entries({ src, href, type: type === 'module' ? type : undefined }).filter(
    ([, value]) => value,
  );
  const attributes = { crossorigin, ...file.attributes, ...(Object.fromEntries(address) as Attributes) };
  if (!integrity) return { ...file, isKnown: true, attributes };
  return {
    ...file,
    isKnown: true,
    attributes: { ...attributes, integrity: commonIntegrity(file, integrity) },
  };
}

/** Merges two requests for one file into one tag that serves both: it has both media, and the earlier timing. */
export function mergeFiles(first: PageFile, second: PageFile): PageFile {
  const [a, b] = [first.attributes, second.attributes];
  if (a === b) return first;
  if ((a.type === 'module') !== (b.type === 'module')) throw conflict(first, 'type', b.type);
  const attributes: Record<string, string | boolean> = { ...b, ...a };
  if (b.integrity) attributes.integrity = commonIntegrity(first, b.integrity);
  // If one request is for a plain stylesheet, its `rel` and `title` win. The other's could switch the stylesheet
  // off.
  const plain = [a, b].find(({ rel }) => rel === 'stylesheet');
  if (plain && a.rel !== b.rel) Object.assign(attributes, { rel: plain.rel, title: plain.title ?? false });
  if (first.kind === 'js') {
    attributes.async = Boolean(a.async && b.async);
    attributes.defer = attributes.async
      ? Boolean(a.defer && b.defer)
      : Boolean((a.async || a.defer) && (b.async || b.defer));
    attributes.nomodule = Boolean(a.nomodule && b.nomodule);
  } else if (a.media !== b.media) {
    attributes.media =
      a.media && b.media ? [...new Set(`${a.media}, ${b.media}`.split(', '))].join(', ') : false;
  }
  return { ...first, attributes, needs: [...new Set([...first.needs, ...second.needs])] };
}
