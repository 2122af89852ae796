import { type Attributes, parseAttributes } from '../config/attributes.js';
import type { AttributeValue } from '../config/site-config.js';
import type { Kind } from '../descriptor/descriptor.js';
import { AssetryError, asOptions, asText, quote } from '../support/errors.js';

/** A tag's attributes. `true` prints one without a value, and `false` leaves it out. */
export type TagAttributes = Readonly<Record<string, AttributeValue>>;

/** Where a tag goes. Any other field is an attribute of the tag. */
export interface TagOptions {
  /** A name for `has`, `delete` and `requires`. If two tags have one id, the last wins. Only `json()` prints it. */
  readonly id?: string | undefined;
  /** `head`, `footer`, or a section of your own, which the layout must then render. */
  readonly section?: string | undefined;
  /** A lower number comes first, where dependencies leave a choice. The default is 0. */
  readonly order?: number | undefined;
  /** What must load first: names of bundles, or ids of what the page already has. */
  readonly requires?: string | readonly string[] | undefined;
  /** For attributes that have an option's name, such as `id`. */
  readonly attributes?: TagAttributes | undefined;
  readonly [attribute: string]: AttributeValue | readonly string[] | TagAttributes;
}

/** The options of `page.json()`. */
export interface JsonOptions extends TagOptions {
  /** The element's type, such as `application/ld+json`. The default is `application/json`. */
  readonly type?: string | undefined;
}

/** The options of `page.render()`. */
export interface RenderOptions {
  /** Renders only the scripts (`js`) or only the styles (`css`). */
  readonly kind?: Kind | undefined;
}

/** The options of `page.linkHeader()`. */
export interface LinkHeaderOptions {
  /** The longest value to return. Files that do not fit are left out. The default is 2,048. */
  readonly maxBytes?: number | undefined;
}

export interface ParsedOptions {
  readonly id: string | null;
  readonly section: string | null;
  readonly order: number;
  readonly requires: readonly string[];
  readonly attributes: Attributes;
}

/** @throws {AssetryError} `ERR_INVALID_ARGUMENT`, `ERR_INVALID_ATTRIBUTE` or `ERR_INVALID_CHECKSUM` */
export function parseOptions(options: TagOptions | null | undefined): ParsedOptions {
  const { id, section, order, requires, attributes, ...others }: TagOptions = asOptions(options);
  if (!Number.isFinite(Number(order ?? 0)))
    throw new AssetryError('ERR_INVALID_ARGUMENT', `The order ${quote(order)} is not a number. Correct it.`);
  return {
    id: isAbsent(id) ? null : asText(id),
    section: section ? asText(section) : null,
    order: Number(order ?? 0),
    requires: Array.isArray(requires) ? requires.map(asText) : isAbsent(requires) ? [] : [asText(requires)],
    attributes: parseAttributes({ ...others, ...attributes }),
  };
}

/** An element's attributes in lower case, with those among its options, and the options that are left. */
export function splitOptions(
  given: TagAttributes,
  options: TagOptions | null | undefined,
): { all: Record<string, AttributeValue>; place: TagOptions } {
  const { id, section, order, requires, attributes, ...others }: TagOptions = asOptions(options);
  const entries = [asOptions(given), others, attributes ?? {}].flatMap(Object.entries);
  const all = entries.flatMap(([name, value]) => (isAbsent(value) ? [] : [[name.toLowerCase(), value]]));
  return { all: Object.fromEntries(all), place: { id, section, order, requires } };
}

function isAbsent(value: unknown): boolean {
  return value === undefined || value === null;
}
