import type { ErrorObject } from 'ajv';
import { schema as descriptorSchema } from '../../descriptor/schema.generated.js';
import { error, type Problem } from '../../support/problem.js';
import { isRecord, type Schema, tidy } from '../../support/schema.js';
import type { Finding } from '../report.js';
import type { Rule } from '../rule.js';
import { type Complaint, complaintOf, subjectAt } from '../schema/complaints.js';
import { pathOfPointer, SchemaFile } from '../schema/schema-file.js';
import { TeamSchema } from '../schema/team-schema.js';

const WHOLE = 'the descriptor';

/** The rule that each descriptor fits these schemas, and what is wrong with the schemas themselves. */
export function teamSchemas(paths: readonly string[]): { rule: Rule; findings(): Finding[] } {
  const files = [...new Set(paths)].map(SchemaFile.read);
  const schemas = files.map((file) => new TeamSchema(file, files));

  const rule: Rule = () => {
    // A schema sees the fields as assetry reads them, or " SrcUrl" would slip past it. A team's own fields stay.
    const open: Schema = JSON.parse(JSON.stringify(descriptorSchema), (key, value) =>
      key === 'additionalProperties' && value === false ? undefined : value,
    );
    return ({ json }) => {
      if (json.value === undefined) return [];
      const fields = tidy(json.value, open, []);
      const problems = schemas.flatMap((schema) => violations(schema, fields));
      return new Map(problems.map((problem) => [problem.message, problem])).values();
    };
  };
  // Several schemas may refer to one broken file.
  const findings = (): Finding[] => [
    ...new Map(
      schemas.flatMap((schema) => schema.findings).map((one) => [JSON.stringify(one), one]),
    ).values(),
  ];
  return { rule, findings };
}

function violations(schema: TeamSchema, fields: unknown): Problem[] {
  return explain(schema.failuresOf(fields), schema, fields).map(({ at, text, fix, failure }) => {
    const part = schema.partOf(failure.parentSchema);
    const place = part ? part.file.placeOf([...part.at, failure.keyword]) : schema.root.placeOf([]);
    return error('schema-violation', at, `${text} (${place}). ${adviceOf(failure) ?? fix}`);
  });
}

/** A complaint for each failure. Failures inside an `anyOf` or `oneOf` are merged into its complaint. */
function explain(
  failures: readonly ErrorObject[],
  schema: TeamSchema,
  fields: unknown,
): (Complaint & { failure: ErrorObject })[] {
  // These two only repeat that something inside them failed.
  const rest = failures.filter(({ keyword }) => keyword !== 'if' && keyword !== 'propertyNames');
  const complaints = [];
  // ajv gives a choice's failure after those of its branches.
  for (let failure = rest.pop(); failure; failure = rest.pop()) {
    const branches = branchesOf(failure, schema);
    for (const inner of branches.flat()) {
      const index = rest.findLastIndex((other) => isSame(other, inner));
      if (index >= 0) rest.splice(index, 1);
    }
    if (failure.keyword === 'contains' || branches.length === 0 || failure.params.passingSchemas) {
      complaints.push({ ...complaintOf(failure, fields, WHOLE), failure });
      continue;
    }
    const at = pathOfPointer(failure.instancePath, fields);
    const reasons = branches.map((inner) =>
      explain(inner, schema, fields)
        .map(({ text }) => text)
        .join(' and '),
    );
    const text = `${subjectAt(at, WHOLE)} fits none of the choices: ${reasons.join('; or ')}`;
    complaints.push({ at, text, fix: 'Make it fit one of them.', failure });
  }
  return complaints.reverse();
}

/** How the value fails each branch of an `anyOf` or `oneOf`, or how each item fails a `contains`. */
function branchesOf(failure: ErrorObject, schema: TeamSchema): ErrorObject[][] {
  const { keyword, data, instancePath, propertyName } = failure;
  const part = ['anyOf', 'oneOf', 'contains'].includes(keyword) && schema.partOf(failure.parentSchema);
  if (!part) return [];
  const below = (path: string, failures: ErrorObject[]): ErrorObject[] =>
    failures.map((inner) => ({ propertyName, ...inner, instancePath: path + inner.instancePath }));
  return keyword === 'contains'
    ? (data as unknown[]).map((item, index) =>
        below(`${instancePath}/${index}`, schema.failuresBelow(part, [keyword], item)),
      )
    : (failure.schema as unknown[]).map((_, index) =>
        below(instancePath, schema.failuresBelow(part, [keyword, index], data)),
      );
}

function isSame(a: ErrorObject, b: ErrorObject): boolean {
  return a.parentSchema === b.parentSchema && a.keyword === b.keyword && a.instancePath === b.instancePath;
}

/** The schema's own words for a rule. For a missing field, they are those of that field. */
function adviceOf({ parentSchema, params }: ErrorObject): string | undefined {
  const rules: unknown[] = params.missingProperty
    ? [parentSchema?.properties?.[params.missingProperty], { errorMessage: parentSchema?.errorMessage }]
    : [parentSchema];
  return rules
    .flatMap((rule) => (isRecord(rule) ? [rule.errorMessage, rule.description] : []))
    .find((text) => typeof text === 'string');
}
