/** A name and its value; `true` is a flag such as `async`. */
export type Attribute = readonly [name: string, value: string | true];

/** An element as data. HTML, XHTML and DOM nodes are all written from this. */
export interface Tag {
  readonly name: string;
  readonly attributes: readonly Attribute[];
  /** For `script` and `style` this is code. The caller must have escaped any `</script` or `</style` in it. */
  readonly text?: string | undefined;
}

/** Attributes by name, where null, undefined and false mean absent. */
export type AttributeValues = Readonly<Record<string, string | boolean | null | undefined>>;

export function makeTag(name: string, values: AttributeValues, text?: string): Tag {
  const attributes: Attribute[] = [];
  for (const [key, value] of Object.entries(values)) {
    if (value === true || typeof value === 'string') attributes.push([key, value]);
  }
  return { name, attributes, text };
}

/** The tag with a nonce as its last attribute. An empty nonce is no nonce. */
export function withNonce(tag: Tag, nonce: string | null | undefined): Tag {
  return nonce ? { ...tag, attributes: [...tag.attributes, ['nonce', String(nonce)]] } : tag;
}
