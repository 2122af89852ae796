import type { Descriptor, Kind } from '../descriptor/descriptor.js';
import { escapeText } from '../markup/escape.js';
import { type AttributeValues, makeTag, type Tag, withNonce } from '../markup/tag.js';
import { type Dom, writeNode } from '../markup/write-node.js';
import { joinTag, prepareTag, type TagText } from '../markup/write-text.js';
import { AssetryError, quote } from '../support/errors.js';
import { FileResource } from './file-resource.js';

export function unsafeUrlMessage(url: string): string {
  return `${quote(url)} may be fetched over plain http and has no integrity, so it could be changed on the way. Use https://, or give it a sha256, sha384 or sha512 checksum.`;
}

const ATTRIBUTE_ORDER = {
  js: { src: null, type: null, async: null, crossorigin: null, defer: null, integrity: null, nomodule: null },
  css: {
    rel: null,
    href: null,
    type: null,
    media: null,
    hreflang: null,
    referrerpolicy: null,
    crossorigin: null,
    integrity: null,
  },
};

/** A script's or stylesheet's tag with its attributes in their fixed order, and any others after them. */
export function resourceTag(kind: Kind, values: AttributeValues): Tag {
  return makeTag(kind === 'js' ? 'script' : 'link', { ...ATTRIBUTE_ORDER[kind], ...values });
}

/** The base class of scripts and stylesheets. It writes the tag once, and caches the text. */
export abstract class TagResource<D extends Descriptor | null> extends FileResource<D> {
  #html: TagText | undefined;
  #xhtml: TagText | undefined;

  /** @internal The tag without a nonce. */
  abstract tagFor(url: string): Tag;

  #tag(): Tag {
    const url = this.getSrcAttribute();
    if (url !== null) return this.tagFor(url);
    throw new AssetryError('ERR_UNSAFE_URL', `${this.facts.origin}: ${unsafeUrlMessage(this.facts.url)}`);
  }

  /** @internal */
  protected text(xml: boolean, nonce: string | null | undefined): string {
    let text = xml ? this.#xhtml : this.#html;
    if (!text) {
      text = prepareTag(this.#tag(), xml);
      if (xml) this.#xhtml = text;
      else this.#html = text;
    }
    return joinTag(text, nonce ? escapeText(String(nonce), xml) : '');
  }

  /** @internal */
  protected node(dom: Dom, nonce: string | null | undefined): unknown {
    return writeNode(withNonce(this.#tag(), nonce), dom);
  }

  /** The HTML tag. */
  override toString(): string {
    return this.text(false, null);
  }
}
