import type { ErrorObject } from 'ajv';
import { listOf, quote } from './errors.js';
import { givenTwice } from './json-position.js';
import { didYouMean } from './nearest.js';
import { error, fieldName, type JsonPath, type Problem, warning } from './problem.js';

/** The part of JSON Schema that the published schemas use. */
export interface Schema {
  readonly $ref?: string;
  readonly description?: string;
  readonly definitions?: Readonly<Record<string, Schema>>;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly enum?: readonly unknown[];
}

/** A published schema and the validator that ajv made from it at build time. */
export interface CompiledSchema {
  readonly schema: Schema;
  readonly validate: { (value: unknown): boolean; errors?: ErrorObject[] | null };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function follow(schema: Schema | undefined, root: Schema): Schema | undefined {
  return schema?.$ref ? root.definitions?.[schema.$ref.replace('#/definitions/', '')] : schema;
}

/**
 * Normalizes a value that a user wrote: trims strings, corrects the letter case of field names and enum values,
 * and drops unknown fields. Each renamed or unknown field is added to `problems`.
 */
export function tidy(value: unknown, root: Schema, problems: Problem[], start: Schema = root): unknown {
  const visit = (inner: unknown, given: Schema | undefined, path: JsonPath): unknown => {
    const schema = follow(given, root);
    if (!schema || typeof inner === 'boolean') return inner;
    if (typeof inner === 'string') {
      const text = inner.trim();
      return schema.enum?.includes(text.toLowerCase()) ? text.toLowerCase() : text;
    }
    if (Array.isArray(inner)) return inner.map((item, index) => visit(item, schema.items, [...path, index]));
    if (!isRecord(inner)) return inner;

    const { properties = {}, additionalProperties: others = true } = schema;
    const fields: Record<string, unknown> = {};
    for (const [key, field] of Object.entries(inner)) {
      const isOwn = Object.hasOwn(properties, key) && key !== '$schema';
      if (field === undefined || (!isOwn && others === false && /^(?:x-|\$schema$)/i.test(key))) continue;
      const at = [...path, key];
      const known = isOwn
        ? key
        : Object.keys(properties).find((name) => name.toLowerCase() === key.trim().toLowerCase());
      if (known === undefined && others === false) {
        const names = Object.keys(properties).filter((name) => name !== '$schema');
        const hint =
          didYouMean(key, Object.keys(properties)) ||
          ` Remove it, or start its name with "x-". The fields are ${listOf(names, 30)}.`;
        problems.push(warning('unknown-field', at, `unknown field ${quote(key)}.${hint}`));
        continue;
      }
      const name = known ?? key;
      if (name !== key) {
        const message = `field ${quote(key)} is spelled in a way that other readers refuse. Write "${name}".`;
        problems.push(warning('field-case', at, message));
      }
      if (Object.hasOwn(fields, name)) problems.push(givenTwice(name, at));
      const rules = known === undefined ? others : properties[known];
      const tidied = visit(field, typeof rules === 'object' ? rules : undefined, at);
      // Assigning to a key named __proto__ would change the object's prototype instead.
      if (known === undefined)
        Object.defineProperty(fields, name, { value: tidied, enumerable: true, writable: true });
      else fields[name] = tidied;
    }
    return fields;
  };
  return visit(value, start, []);
}

/** The schema violations of a value from `tidy`. Each message ends with the field's description, as its fix. */
export function schemaErrors(value: unknown, { schema, validate }: CompiledSchema): Problem[] {
  if (validate(value)) return [];
  const failures = (validate.errors ?? []).filter(
    ({ keyword }) => keyword !== 'if' && keyword !== 'propertyNames',
  );
  return failures.map((failure) => {
    const steps = failure.instancePath.split('/').slice(1);
    const missing = failure.keyword === 'required';
    if (missing || failure.propertyName) steps.push(failure.params.missingProperty ?? failure.propertyName);

    const path: (string | number)[] = [];
    let found = value;
    let rules: Schema | undefined = schema;
    let description: string | undefined;
    for (const escaped of steps) {
      const step = Array.isArray(found)
        ? Number(escaped)
        : escaped.replaceAll('~1', '/').replaceAll('~0', '~');
      const next: Schema | boolean | undefined =
        typeof step === 'number' ? rules?.items : (rules?.properties?.[step] ?? rules?.additionalProperties);
      const child: Schema | undefined = typeof next === 'object' ? next : undefined;
      rules = follow(child, schema);
      description = child?.description ?? rules?.description ?? description;
      found = (found as Record<string | number, unknown> | undefined)?.[step];
      path.push(step);
    }
    const subject = path.length ? `field ${quote(fieldName(path))}` : 'the content';
    const fix = description ? ` ${description}` : '';
    return missing
      ? error('missing-field', path, `${subject} is missing.${fix}`)
      : error('invalid-field', path, `${subject} ${complaint(failure, found)}.${fix}`);
  });
}

function complaint({ keyword, params, propertyName }: ErrorObject, found: unknown): string {
  if (propertyName) return 'has a name that is not allowed';
  if (keyword === 'type') return `must be of type ${String(params.type).replaceAll(',', ' or ')}`;
  if (keyword === 'enum')
    return `is ${quote(found)}, but must be ${params.allowedValues.map(quote).join(' or ')}`;
  if (keyword === 'pattern') return `cannot be ${quote(found)}`;
  if (keyword === 'false schema') return 'is not allowed here';
  return keyword === 'minItems' ? 'cannot be empty' : 'is not valid';
}
