import { isRecord } from '../support/schema.js';

/** The index of the options among a method's arguments, for methods where an argument before them may be left out. */
const OPTIONS_INDEX: Readonly<Record<string, number>> = { render: 1, tag: 3 };

/**
 * Turns the arguments of a call in a template into those of the same call in JavaScript. Handlebars and Nunjucks pass
 * named arguments in a last object of their own, which becomes the method's options.
 */
export function plainArguments(method: string, given: readonly unknown[]): unknown[] {
  const last = given.at(-1);
  const isHandlebars =
    isRecord(last) && isRecord(last.hash) && isRecord(last.loc) && isRecord(last.loc.start) && 'data' in last;
  const isNunjucks = isRecord(last) && last.__keywords === true;
  if (!isHandlebars && !isNunjucks) return given.map(plain);

  const { __keywords: _, ...named } = (isHandlebars ? last.hash : last) as Record<string, unknown>;
  const args = given.slice(0, -1).map(plain);
  if (Object.keys(named).length === 0) return args;
  // In tag('meta', name='a'), the named arguments are the attributes, which come second.
  const index = method === 'tag' && args.length === 1 ? 1 : (OPTIONS_INDEX[method] ?? 0);
  args[Math.max(args.length, index)] = plain(named);
  return args;
}

/** Unwraps text that is marked as safe, and removes `_keys`, where Twig keeps the order of an object's keys. */
function plain(value: unknown): unknown {
  if (value instanceof String) return String(value);
  if (Array.isArray(value)) return value.map(plain);
  if (!isRecord(value)) return value;
  if (typeof value.toHTML === 'function') return String(value);
  const { _keys: keys, ...fields } = value;
  if (!Array.isArray(keys) || Object.keys(fields).some((key) => !keys.includes(key))) return value;
  return Object.fromEntries((keys as string[]).map((key) => [key, plain(value[key])]));
}
