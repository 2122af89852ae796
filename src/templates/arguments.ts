import { isRecord } from '../support/schema.js';

/** How many arguments come before a method's options, for engines that pass named arguments last. */
const OPTIONS_PLACE: Readonly<Record<string, number>> = { render: 1, tag: 3 };

/** A call's arguments without what the engines add to them. */
export function plainArguments(method: string, given: readonly unknown[]): unknown[] {
  const last = given.at(-1);
  const isHandlebars =
    isRecord(last) && isRecord(last.hash) && isRecord(last.loc) && isRecord(last.loc.start) && 'data' in last;
  const isNunjucks = isRecord(last) && last.__keywords === true;
  if (!isHandlebars && !isNunjucks) return given.map(plain);

  const { __keywords: _, ...named } = (isHandlebars ? last.hash : last) as Record<string, unknown>;
  const args = given.slice(0, -1).map(plain);
  if (Object.keys(named).length === 0) return args;
  // tag('meta', name='a') names attributes, which come second.
  const place = method === 'tag' && args.length === 1 ? 1 : (OPTIONS_PLACE[method] ?? 0);
  args[Math.max(args.length, place)] = plain(named);
  return args;
}

/** Twig keeps the order of a literal's keys in `_keys`, and engines wrap text that is marked as safe. */
function plain(value: unknown): unknown {
  if (value instanceof String) return String(value);
  if (Array.isArray(value)) return value.map(plain);
  if (!isRecord(value)) return value;
  if (typeof value.toHTML === 'function') return String(value);
  const { _keys: keys, ...fields } = value;
  if (!Array.isArray(keys) || Object.keys(fields).some((key) => !keys.includes(key))) return value;
  return Object.fromEntries((keys as string[]).map((key) => [key, plain(value[key])]));
}
