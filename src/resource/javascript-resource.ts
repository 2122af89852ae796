import { type Descriptor, mimeEssence } from '../descriptor/descriptor.js';
import type { Tag } from '../markup/tag.js';
import type { Dom, ElementOf } from '../markup/write-node.js';
import { resourceTag, TagResource } from './tag-resource.js';

/** A script, and its `<script>` tag. */
export class JavaScriptResource<D extends Descriptor | null = Descriptor> extends TagResource<D> {
  /** `module`, or the MIME type without parameters, with which a browser would not run the script. */
  getTypeAttribute(): string {
    if (this.descriptor) return this.descriptor.type ?? mimeEssence(this.facts.mime);
    return /\.mjs(?:$|[?#])/i.test(this.facts.url) ? 'module' : mimeEssence(this.facts.mime);
  }

  getAsyncAttribute(): boolean {
    return this.descriptor?.async ?? false;
  }

  getDeferAttribute(): boolean {
    return this.descriptor?.defer ?? false;
  }

  getNoModuleAttribute(): boolean {
    return this.descriptor?.nomodule ?? false;
  }

  /**
   * The tag as text.
   * @param xml Only for pages served as XML: an HTML parser swallows what follows a self-closed script.
   * @throws {AssetryError} `ERR_UNSAFE_URL`
   * @example script.generateScriptString(false, nonce)
   */
  generateScriptString(xml = false, nonce?: string | null): string {
    return this.text(xml, nonce);
  }

  /**
   * The tag as an element of a W3C or parse5 document, not yet inserted.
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
