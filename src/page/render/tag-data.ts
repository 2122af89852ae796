import { elementsOf, type PageTag, withPageNonce } from './page-tag.js';

/** A tag as plain data, as `page.toJSON()` returns it. */
export interface TagData {
  /** The tag's id for `page.has` and `page.delete`, if it has one. */
  readonly id?: string;
  /** The element's name, such as `script`. */
  readonly tag: string;
  /** Its attributes, not escaped. One without a value, such as `defer`, is `true`. */
  readonly attributes: Readonly<Record<string, string | true>>;
  /** Its content. A void element such as `link` has none. */
  readonly text?: string;
}

export function dataOf(tags: readonly PageTag[], xml: boolean, nonce: string | null): TagData[] {
  return tags.flatMap((pageTag) =>
    elementsOf([pageTag], xml).map((element) => ({
      ...(element === pageTag.tag && pageTag.id !== null && { id: pageTag.id }),
      tag: element.name,
      attributes: Object.fromEntries(withPageNonce(element, nonce).attributes),
      ...(element.text !== undefined && { text: element.text }),
    })),
  );
}
