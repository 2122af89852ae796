import { listOf, quote } from '../../support/errors.js';
import { repeatedKeys } from '../../support/json-position.js';
import { error, isError, type JsonPath, type Problem } from '../../support/problem.js';
import { isRecord } from '../../support/schema.js';
import { complaintOf } from './complaints.js';
import { compilePattern, DRAFT_URIS, type Draft, draftOf } from './drafts.js';
import type { SchemaFile, SchemaPart } from './schema-file.js';

function mistake(at: JsonPath, message: string): Problem[] {
  return [error('invalid-schema', at, message)];
}

/** What is wrong with one file of a schema. ajv's own errors for these have no line. */
export function mistakesIn({ json, schema, parts, declaredDraft }: SchemaFile, draft: Draft): Problem[] {
  if (json.value === undefined) return json.problems.filter(isError);
  if (!isRecord(json.value) && typeof json.value !== 'boolean')
    return mistake([], 'is not a JSON Schema. Write an object, such as { "required": ["checksum"] }.');
  if (!draftOf(declaredDraft))
    return mistake(
      ['$schema'],
      `${quote(declaredDraft)} is not a draft that assetry reads. Use one of ${listOf(DRAFT_URIS)}.`,
    );

  const failures = draft.failuresOf(schema);
  // A value fails once for each form that it could have. The deepest failure, and the first, says most.
  const telling = failures.filter(
    ({ instancePath: path }, index) =>
      failures.findIndex(({ instancePath }) => instancePath === path) === index &&
      !failures.some(({ instancePath }) => instancePath.startsWith(`${path}/`)),
  );
  return [
    ...repeatedKeys(json),
    ...telling
      .map((failure) => complaintOf(failure, schema, 'the schema'))
      .flatMap(({ at, text }) => mistake(at, `${text} in draft ${draft.name} of JSON Schema. Correct it.`)),
    ...parts.flatMap(mistakesInPart),
  ];
}

function mistakesInPart({ at, value }: SchemaPart): Problem[] {
  // ajv would return a promise for such a schema, which is truthy, so every descriptor would pass.
  if (value.$async) return mistake([...at, '$async'], '"$async" is not part of JSON Schema. Remove it.');
  if (at.at(-1) === 'patternProperties')
    return Object.keys(value).flatMap((key) => checkPattern([...at, key], key));
  return typeof value.pattern === 'string' ? checkPattern([...at, 'pattern'], value.pattern) : [];
}

function checkPattern(at: JsonPath, pattern: string): Problem[] {
  try {
    compilePattern(pattern);
    return [];
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError)) throw thrown;
    return mistake(at, `${thrown.message}. Correct the pattern.`);
  }
}
