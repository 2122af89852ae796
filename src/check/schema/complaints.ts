import type { ErrorObject } from 'ajv';
import { listOf, quote } from '../../support/errors.js';
import { fieldName, type JsonPath } from '../../support/problem.js';
import { pathOfPointer } from './schema-file.js';

const COMPARISONS: Readonly<Record<string, string>> = {
  '<': 'less than',
  '<=': 'at most',
  '>': 'more than',
  '>=': 'at least',
};

function show(value: unknown): string {
  const text = typeof value === 'string' ? quote(value) : JSON.stringify(value);
  return text.length > 130 ? `${text.slice(0, 120)}…` : text;
}

type Demand = (failure: ErrorObject) => string;

const bound: Demand = ({ params }) => `be ${COMPARISONS[params.comparison]} ${params.limit}`;
const size =
  (side: 'least' | 'most', noun: string): Demand =>
  ({ params: { limit } }) =>
    `have at ${side} ${limit} ${noun}${limit === 1 ? '' : 's'}`;

/** What a value "must" do, by keyword. */
const DEMANDS: Readonly<Record<string, Demand>> = {
  type: ({ params }) => `be of type ${String(params.type).replaceAll(',', ' or ')}`,
  const: ({ params }) => `be ${show(params.allowedValue)}`,
  enum: ({ params }) => `be one of ${listOf(params.allowedValues.map(show))}`,
  pattern: ({ params }) => `match ${params.pattern}`,
  format: ({ params }) => `have the format ${quote(params.format)}`,
  minimum: bound,
  maximum: bound,
  exclusiveMinimum: bound,
  exclusiveMaximum: bound,
  minLength: size('least', 'character'),
  maxLength: size('most', 'character'),
  minItems: size('least', 'item'),
  maxItems: size('most', 'item'),
  items: size('most', 'item'),
  additionalItems: size('most', 'item'),
  unevaluatedItems: size('most', 'item'),
  minProperties: size('least', 'field'),
  maxProperties: size('most', 'field'),
  uniqueItems: () => 'have no item twice',
  not: ({ schema }) => `not fit ${show(schema)}`,
  oneOf: () => 'fit only one of the choices, not several',
  contains: ({ schema, params: { minContains, maxContains } }) =>
    `have ${maxContains === undefined ? `at least ${minContains}` : `${minContains} to ${maxContains}`} of its items fit ${show(schema)}`,
};

export interface Complaint {
  readonly at: JsonPath;
  /** Such as `field "checksum" is missing`. */
  readonly text: string;
  /** For a schema that gives none of its own. */
  readonly fix: string;
}

export function subjectAt(at: JsonPath, whole: string): string {
  return at.length > 0 ? `field ${quote(fieldName(at))}` : whole;
}

/** One of ajv's errors in plain words. `whole` names the value that was checked. */
export function complaintOf(failure: ErrorObject, value: unknown, whole: string): Complaint {
  const { keyword, params, data, propertyName, instancePath, message } = failure;
  const path = pathOfPointer(instancePath, value);
  const about = (field: string | undefined, text: string, fix: string): Complaint => {
    const at = field === undefined ? path : [...path, field];
    return { at, text: `${subjectAt(at, whole)} ${text}`, fix };
  };
  if (params.missingProperty !== undefined) {
    const beside = params.property === undefined ? '' : ` beside ${quote(params.property)}`;
    return about(params.missingProperty, `is missing${beside}`, 'Add it.');
  }
  const surplus = params.additionalProperty ?? params.unevaluatedProperty;
  if (surplus !== undefined || keyword === 'false schema')
    return about(surplus, 'is not allowed', 'Remove it.');

  const demand = DEMANDS[keyword]?.(failure) ?? message?.replace(/^must /, '');
  if (propertyName !== undefined) return about(propertyName, `has a name that must ${demand}`, 'Rename it.');
  const found = typeof data === 'object' && data !== null ? '' : `is ${show(data)}, but `;
  return about(undefined, `${found}must ${demand}`, 'Correct it.');
}
