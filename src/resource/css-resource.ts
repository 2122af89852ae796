import type { Descriptor } from '../descriptor/descriptor.js';
import type { Tag } from '../markup/tag.js';
import type { Dom, ElementOf } from '../markup/write-node.js';
import { resourceTag, TagResource } from './tag-resource.js';

/** A stylesheet, and its `<link>` tag. */
export class CssResource<D extends Descriptor | null = Descriptor> extends TagResource<D> {
  getTypeAttribute(): 'text/css' {
    return 'text/css';
  }

  getRelAttribute(): 'stylesheet' {
    return 'stylesheet';
  }

  getMediaAttribute(): string | null {
    return this.descriptor?.media?.join(', ') || null;
  }

  getHreflangAttribute(): string | null {
    return this.descriptor?.hreflang ?? null;
  }

  getReferrerPolicyAttribute(): string | null {
    return this.descriptor?.referrerpolicy ?? null;
  }

  /**
   * The tag as text.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   * @example stylesheet.generateLinkString(false, nonce)
   */
  generateLinkString(xml = false, nonce?: string | null): string {
    return this.text(xml, nonce);
  }

  /**
   * The tag as an element of a W3C or parse5 document, not yet inserted.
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
