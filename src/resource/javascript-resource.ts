import { type Descriptor, mimeEssence } from '../descriptor/descriptor.js';
import type { Tag } from '../markup/tag.js';
import type { Dom, ElementOf } from '../markup/write-node.js';
import { resourceTag, TagResource } from './tag-resource.js';

/** A script, as `rm.getJavaScript` returns it. In a template string, it prints as its `<script>` tag. */
export class JavaScriptResource<D extends Descriptor | null = Descriptor> extends TagResource<D> {
  /** The tag's `type`: `module`, or the MIME type. Parameters are left out, or browsers would not run the script. */
  getTypeAttribute(): string {
    if (this.descriptor) return this.descriptor.type ?? mimeEssence(this.facts.mime);
    return /\.mjs(?:$|[?#])/i.test(this.facts.url) ? 'module' : mimeEssence(this.facts.mime);
  }

  /** Whether the tag has `async`. */
  getAsyncAttribute(): boolean {
    return this.descriptor?.async ?? false;
  }

  /** Whether the tag has `defer`. */
  getDeferAttribute(): boolean {
    return this.descriptor?.defer ?? false;
  }

  /** Whether the tag has `nomodule`. */
  getNoModuleAttribute(): boolean {
    return this.descriptor?.nomodule ?? false;
  }

  /**
   * Returns the `<script>` tag as text.
   * @param xml True only for a page that is served as XML. The tag then closes itself, which HTML does not allow.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   * @example script.generateScriptString(false, nonce)
   */
  generateScriptString(xml = false, nonce?: string | null): string {
    return this.text(xml, nonce);
  }

  /**
   * Returns the tag as an element of a W3C or parse5 document. You insert it yourself.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   * @example document.head.append(script.generateScriptDomNode(document, nonce))
   */
  generateScriptDomNode<Tree extends Dom>(
    dom: Tree,
    nonce?: string | null,
  ): ElementOf<Tree, 'HTMLScriptElement'> {
    return this.node(dom, nonce) as ElementOf<Tree, 'HTMLScriptElement'>;
  }

  /** @internal */
  tagFor(src: string): Tag {
    return resourceTag('js', {
      src,
      type: this.getTypeAttribute(),
      async: this.getAsyncAttribute(),
      crossorigin: this.getCrossOrigin(),
      defer: this.getDeferAttribute(),
      integrity: this.getIntegrityAttribute(),
      nomodule: this.getNoModuleAttribute(),
    });
  }
}
