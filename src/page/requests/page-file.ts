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
  /** Files with one key get one tag. */
  readonly key: string;
  /** The key before any manifest. */
  readonly origin: string;
  /** For messages. */
  readonly label: string;
  readonly attributes: Attributes;
  /** Whether its URL and integrity come from a descriptor or from the file's bytes. */
  readonly isKnown: boolean;
  /** The code itself stays with the page, so that what a site caches holds none of it. */
  readonly isInline: boolean;
  /** What a built script or a Vite entry brings along. */
  readonly styles: readonly PageFile[];
  readonly preloads: readonly MappedFile[];
  /** The modules that it may import. The page runs without an optional one in its import map, though unchecked. */
  readonly chunks: readonly (MappedFile & { readonly isOptional?: boolean })[];
  readonly needs: readonly PolicyNeed[];
  /** Whether `needs` is complete. If not, a policy reads the file to find the rest. */
  readonly isRecorded: boolean;
  /** Where a resource's file is on disk. */
  readonly path: string | null;
  /** The references whose modules it finds through the import map. */
  readonly libraries: readonly string[];
  /** What it imports through the import map before it runs. */
  readonly specifiers: readonly string[];
}

/** Something that a file goes on to load, and that a policy must admit by its URL. */
export interface PolicyNeed {
  /** `wasm` is no directive: such a file needs a keyword in `script-src`. */
  readonly directive: 'script-src' | 'style-src' | 'worker-src' | 'connect-src' | 'wasm';
  readonly url: string;
  /** Whether a script writes a `modulepreload` link for it, which does not inherit that script's nonce. */
  readonly isPreload?: boolean;
  /** Whether it is a worklet. Browsers load one without a nonce or an integrity, so only its URL can admit it. */
  readonly isWorklet?: boolean;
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

/** @param resource The resource that was located, if it was one: its descriptor's attributes are taken over. */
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
  // The integrity of a source is not that of the file which a manifest put in its place.
  if (integrity && file.key === `${file.kind} ${file.origin}`)
    attributes.integrity = commonIntegrity(file, integrity);
  if (attributes.integrity) attributes.crossorigin ||= 'anonymous';
  requireSafe(String(attributes.src ?? attributes.href), attributes.integrity);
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

/** The file at the URL and with the integrity of `other`, where that is the same file and more is known of it. */
export function withAddressOf(file: PageFile, other: PageFile): PageFile {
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

/** One tag for a file that is asked for twice, which does what both asked. */
export function mergeFiles(first: PageFile, second: PageFile): PageFile {
  const [a, b] = [first.attributes, second.attributes];
  if (a === b) return first;
  if ((a.type === 'module') !== (b.type === 'module')) throw conflict(first, 'type', b.type);
  const attributes: Record<string, string | boolean> = { ...b, ...a };
  if (b.integrity) attributes.integrity = commonIntegrity(first, b.integrity);
  // An alternate stylesheet is off until the visitor picks it, and so is one with the title of another set.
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
