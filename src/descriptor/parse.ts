import { quote } from '../support/errors.js';
import type { JsonFile } from '../support/json-file.js';
import { editDistance } from '../support/nearest.js';
import { attempt, error, invalidates, type JsonPath, type Problem, warning } from '../support/problem.js';
import { isRecord, schemaErrors, tidy } from '../support/schema.js';
import { Checksum } from './checksum.js';
import { type Descriptor, type Kind, kindOfMime } from './descriptor.js';
import { type FileName, type StemParts, splitStem, startsWithName } from './file-name.js';
import { parseReference, type Reference } from './reference.js';
import { schema, validate } from './schema.generated.js';
import { parseUrl } from './url.js';
import { isPrerelease } from './version.js';

export const MAX_DESCRIPTOR_MIB = 1;

/** A descriptor that broke no rule, with its texts turned into values. */
export interface CheckedDescriptor extends StemParts, Values {
  readonly descriptor: Descriptor;
  readonly kind: Kind;
  readonly url: string;
}

interface Values {
  readonly url: string | null;
  readonly checksum: Checksum | null;
  /** By filepath. */
  readonly companions: ReadonlyMap<string, Checksum>;
  readonly requires: Readonly<Record<Kind | 'modules', readonly Reference[]>>;
}

export interface ParsedDescriptor extends Values {
  /** Null where the descriptor is invalid. */
  readonly checked: CheckedDescriptor | null;
  /** The fields that passed the schema, so that one run of `validate` can go on past a mistake. */
  readonly fields: Partial<Descriptor>;
  /** `kind` and `parts` are often known even of an invalid descriptor. They decide which lookups fail on it. */
  readonly kind: Kind | null;
  readonly parts: StemParts | null;
  readonly problems: readonly Problem[];
}

const ONLY_FOR: Readonly<Record<Kind, readonly (keyof Descriptor)[]>> = {
  js: ['async', 'defer', 'nomodule', 'type'],
  css: ['media', 'hreflang', 'referrerpolicy'],
};

export function parseDescriptor(json: JsonFile, fileName: FileName): ParsedDescriptor {
  const problems = [...json.problems];
  const fields = json.value === undefined ? {} : readFields(json.value, problems);

  const read = <Value>(
    code: string,
    at: JsonPath,
    parse: (text: string) => Value,
    text: string | undefined,
  ): Value | null => (text === undefined ? null : attempt(problems, code, at, () => parse(text)));
  const references = (list: Kind | 'modules'): Reference[] =>
    (fields.requires?.[list] ?? []).flatMap(
      (text, index) => read('invalid-reference', ['requires', list, index], parseReference, text) ?? [],
    );

  const kind = readKind(fields, fileName, problems);
  const parts = readStem(fields, fileName.stem, problems);
  const url = read('invalid-url', ['srcurl'], parseUrl, fields.srcurl);
  const checksum = read('invalid-checksum', ['checksum'], Checksum.parse, fields.checksum);
  const requires = { js: references('js'), css: references('css'), modules: references('modules') };
  const companions = new Map<string, Checksum>();
  for (const [filepath, text] of Object.entries(fields.files ?? {})) {
    const parsed = read('invalid-checksum', ['files', filepath], Checksum.parse, text);
    if (parsed) companions.set(filepath, parsed);
  }

  const valid = kind && parts && url && !problems.some(invalidates);
  const descriptor = deepFreeze(fields) as Descriptor;
  const checked = valid ? { descriptor, kind, url, checksum, companions, requires, ...parts } : null;
  return {
    checked,
    fields,
    url,
    checksum,
    companions,
    requires,
    kind: fileName.kind ?? kind,
    parts,
    problems,
  };
}

function readFields(value: unknown, problems: Problem[]): Partial<Descriptor> {
  const noted: Problem[] = [];
  const fields = tidy(value, schema, noted);
  if (isRecord(fields) && 'lastmod' in fields && typeof fields.lastmod !== 'string') {
    noted.push(
      warning('unreadable-lastmod', ['lastmod'], 'lastmod is not a string. Write it as "2018-01-20T17:24Z".'),
    );
    delete fields.lastmod;
  }
  const failures = schemaErrors(fields, { schema, validate });
  const unprotected = isRecord(fields) && fields.checksum === undefined;
  for (const problem of noted) problems.push(unprotected ? asMistypedChecksum(problem) : problem);
  for (const failure of failures) problems.push(failure);
  if (!isRecord(fields)) return {};
  for (const { at } of failures) delete fields[(at as JsonPath)[0] ?? ''];
  return fields;
}

// Ignoring such a field, as other unknown ones are, would silently drop the protection.
function asMistypedChecksum(problem: Problem): Problem {
  if (problem.code !== 'unknown-field' || typeof problem.at === 'number' || problem.at.length > 1)
    return problem;
  const key = String(problem.at[0]).trim().toLowerCase();
  const meant =
    ['integrity', 'hash', 'sri'].includes(key) || (key.length <= 10 && editDistance(key, 'checksum') <= 2);
  return meant
    ? error(
        'mistyped-checksum',
        problem.at,
        `unknown field ${quote(problem.at[0])}. Did you mean "checksum"?`,
      )
    : problem;
}

function readKind(fields: Partial<Descriptor>, fileName: FileName, problems: Problem[]): Kind | null {
  if (fields.mime === undefined) return null;
  // The type goes into a header as it is.
  const kind = /^[ -~]*$/.test(fields.mime) ? kindOfMime(fields.mime) : null;
  if (!kind) {
    const message = `mime ${quote(fields.mime)} is neither JavaScript nor CSS. Write "text/javascript" or "text/css".`;
    problems.push(error('invalid-mime', ['mime'], message));
    return null;
  }
  if (fileName.kind && fileName.kind !== kind) {
    const message = `mime ${quote(fields.mime)} contradicts the ".${fileName.kind}" in the file's name. Correct one of them.`;
    problems.push(error('kind-mismatch', ['mime'], message));
  }
  for (const field of ONLY_FOR[kind === 'js' ? 'css' : 'js']) {
    if (fields[field] === undefined) continue;
    const message = `field "${field}" is only for ${kind === 'js' ? 'stylesheets' : 'scripts'}. Remove it, or correct "mime".`;
    problems.push(error('misplaced-field', [field], message));
  }
  return kind;
}

function readStem(
  { name, version }: Partial<Descriptor>,
  stem: string,
  problems: Problem[],
): StemParts | null {
  if (name === undefined || version === undefined) return null;
  const parts = splitStem(stem, name, version);
  const fix = `Correct it, or name the file ${name}-${version}[-VARIANT].json[.dist].`;
  if (!startsWithName(stem, name)) {
    problems.push(
      error('name-mismatch', ['name'], `name ${quote(name)} contradicts the file's name. ${fix}`),
    );
  } else if (!parts) {
    const note = isPrerelease(version) ? ', and a prerelease can have no alias' : '';
    problems.push(
      error(
        'version-mismatch',
        ['version'],
        `version ${quote(version)} contradicts the file's name${note}. ${fix}`,
      ),
    );
  } else if (parts.name !== name) {
    const message = `name ${quote(name)} has another letter case than the file's name, which is what requests must match. ${fix}`;
    problems.push(warning('name-case', ['name'], message));
  }
  return parts;
}

function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null) {
    for (const inner of Object.values(value)) deepFreeze(inner);
    Object.freeze(value);
  }
  return value;
}
