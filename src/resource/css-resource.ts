import type { Descriptor } from '../descriptor/descriptor.js';
import type { Tag } from '../markup/tag.js';
import type { Dom, ElementOf } from '../markup/write-node.js';
import { resourceTag, TagResource } from './tag-resource.js';

/** A stylesheet, as `rm.getCSS` returns it. In a template string, it prints as its `<link>` tag. */
export class CssResource<D extends Descriptor | null = Descriptor> extends TagResource<D> {
  /** The tag's `type`, which is always `text/css`. */
  getTypeAttribute(): 'text/css' {
    return 'text/css';
  }

  /** The tag's `rel`, which is always `stylesheet`. */
  getRelAttribute(): 'stylesheet' {
    return 'stylesheet';
  }

  /** The tag's `media`: the descriptor's media queries, joined by commas. Null if it has none. */
  getMediaAttribute(): string | null {
    return this.descriptor?.media?.join(', ') || null;
  }

  /** The tag's `hreflang`, or null. */
  getHreflangAttribute(): string | null {
    return this.descriptor?.hreflang ?? null;
  }

  /** The tag's `referrerpolicy`, or null. */
  getReferrerPolicyAttribute(): string | null {
    return this.descriptor?.referrerpolicy ?? null;
  }

  /**
   * Returns the `<link>` tag as text.
   * @param xml True for a page that is served as XML.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   * @example stylesheet.generateLinkString(false, nonce)
   */
  generateLinkString(xml = false, nonce?: string | null): string {
    return this.text(xml, nonce);
  }

  /**
   * Returns the tag as an element of a W3C or parse5 document. You insert it yourself.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   */
  generateLinkDomNode<Tree extends Dom>(
    dom: Tree,
    nonce?: string | null,
  ): ElementOf<Tree, 'HTMLLinkElement'> {
    return this.node(dom, nonce) as ElementOf<Tree, 'HTMLLinkElement'>;
  }

  /** @internal */
  tagFor(href: string): Tag {
    return resourceTag('css', {
      rel: this.getRelAttribute(),
      href,
      type: this.getTypeAttribute(),
      media: this.getMediaAttribute(),
      hreflang: this.getHreflangAttribute(),
      referrerpolicy: this.getReferrerPolicyAttribute(),
      crossorigin: this.getCrossOrigin(),
      integrity: this.getIntegrityAttribute(),
    });
  }
}
