import { AssetryError, listOf, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import { isRecord } from '../../support/schema.js';

/** The names of the tags and functions, with what each builds. */
export const FAMILIES = { stylesheets: 'css', javascripts: 'js', image: 'image' } as const;
export type TagName = keyof typeof FAMILIES;
export const TAG_NAMES = Object.keys(FAMILIES) as TagName[];

export function isTagName(name: unknown): name is TagName {
  return TAG_NAMES.includes(name as TagName);
}

/** One use of a tag or function, with checked arguments. The build stores its outputs under `keyOf(call)`, where the template finds them. */
export interface AssetCall {
  readonly tag: TagName;
  readonly inputs: readonly string[];
  readonly filters: readonly string[];
  readonly output: string | undefined;
  readonly name: string | undefined;
  readonly debug: boolean | undefined;
  readonly combine: boolean | undefined;
}

const OPTIONS = new Map(
  Object.entries({ filter: 'list', output: 'string', name: 'string', debug: 'boolean', combine: 'boolean' }),
);
/** Keys that Twig and Nunjucks add to the objects that they pass. */
const ENGINE_KEYS = ['_keys', '__keywords'];

export function invalidTag(tag: string, cause: string): AssetryError {
  return new AssetryError('ERR_INVALID_TAG', `"${tag}" ${cause}`);
}

function stringsOf(tag: TagName, value: unknown, what: string): string[] {
  const list: unknown[] = [value ?? []].flat(2);
  if (list.every((item) => typeof item === 'string')) return list;
  throw invalidTag(tag, `needs its ${what} as strings in quotes.`);
}

/** @throws {AssetryError} `ERR_INVALID_TAG` */
export function tagCall(tag: TagName, given: unknown, options: Readonly<Record<string, unknown>>): AssetCall {
  for (const [option, value] of Object.entries(options)) {
    const form = OPTIONS.get(option);
    if (!form && !ENGINE_KEYS.includes(option)) {
      const hint = didYouMean(option, OPTIONS.keys()) || ` Its options are ${listOf([...OPTIONS.keys()])}.`;
      throw invalidTag(tag, `has no option ${quote(option)}.${hint}`);
    }
    if (form && form !== 'list' && typeof value !== form)
      throw invalidTag(
        tag,
        `needs ${form === 'string' ? 'a string' : 'true or false'} for ${quote(option)}.`,
      );
  }
  // The engines unescape backslashes differently, so any run of them counts as one separator.
  const inputs = stringsOf(tag, given, 'sources').map((input) => input.replace(/\\+/g, '/'));
  if (inputs.length === 0 || inputs.includes(''))
    throw invalidTag(tag, 'names no source. Give a path or a glob.');
  const filters = stringsOf(tag, options.filter, 'filters')
    .flatMap((list) => list.split(','))
    .flatMap((name) => name.trim() || []);
  const { output, name, debug, combine } = options as Partial<AssetCall>;
  return { tag, inputs, filters, output, name, debug, combine };
}

/** `javascripts(sources, filters?, options?)`. It gives one URL, so its sources are joined in debug mode too. */
export function functionCall(tag: TagName, [inputs, ...rest]: readonly unknown[]): AssetCall {
  const [filter, extra] = rest.filter((value) => !isRecord(value));
  if (extra !== undefined)
    throw invalidTag(tag, "takes sources, filters and options. Put several sources in a list: ['a', 'b'].");
  const options = Object.assign(filter === undefined ? {} : { filter }, ...rest.filter(isRecord));
  return tagCall(tag, inputs, { combine: options.debug !== true, ...options });
}

/** Where the build manifest lists a call's outputs. */
export function keyOf({ tag, inputs, filters, output, name, debug, combine }: AssetCall): string {
  return `tag ${tag} ${JSON.stringify(inputs)} ${JSON.stringify({ filters, output, name, debug, combine })}`;
}

/** A call as a message shows it. */
export function labelOf({ tag, inputs }: AssetCall): string {
  return `${tag} ${inputs.map(quote).join(' ')}`;
}
