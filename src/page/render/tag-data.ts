import { elementsOf, type PageTag, withPageNonce } from './page-tag.js';

/** A tag as plain data. A flag's value is `true`. */
export interface TagData {
  /** What `has` and `delete` know it by, if anything. */
  readonly id?: string;
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | true>>;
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
