import { type Attributes, parseAttributes } from '../config/attributes.js';
import type { AttributeValue } from '../config/site-config.js';
import { AssetryError, asOptions, asText, quote } from '../support/errors.js';

export type TagAttributes = Readonly<Record<string, AttributeValue>>;

/** Where a tag goes. Any other field is an attribute of the tag. */
export interface TagOptions {
  /** For `has`, `delete` and `requires`. The last tag for an id wins. It is not printed. */
  readonly id?: string | undefined;
  readonly section?: string | undefined;
  readonly order?: number | undefined;
  /** Bundle names, or the ids of what the page already has. */
  readonly requires?: string | readonly string[] | undefined;
  /** For attributes that have an option's name, such as `id`. */
  readonly attributes?: TagAttributes | undefined;
  readonly [attribute: string]: AttributeValue | readonly string[] | TagAttributes;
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
