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

export interface Placement {
  readonly id: string | null;
  readonly section: string | null;
  readonly order: number;
  readonly requires: readonly string[];
  readonly attributes: Record<string, AttributeValue>;
}

/** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
export function splitOptions(options: TagOptions | null | undefined): Placement {
  const { id, section, order, requires, attributes, ...others }: TagOptions = asOptions(options);
  if (!Number.isFinite(Number(order ?? 0)))
    throw new AssetryError('ERR_INVALID_ARGUMENT', `The order ${quote(order)} is not a number. Correct it.`);
  return {
    id: id === undefined || id === null ? null : asText(id),
    section: section ? asText(section) : null,
    order: Number(order ?? 0),
    requires: [requires ?? []].flat().map(asText),
    attributes: { ...(others as TagAttributes), ...attributes },
  };
}
