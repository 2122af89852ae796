import type { Ajv, ErrorObject, Options } from 'ajv';
import { lazy } from '../../support/lazy.js';

export interface Draft {
  readonly name: string;
  readonly uri: string;
  /** Loads ajv's class for it. */
  readonly load: () => new (options: Options) => Ajv;
  /** How a schema breaks the draft's own rules. */
  failuresOf(schema: unknown): ErrorObject[];
}

function makeDraft(name: string, uri: string, load: Draft['load']): Draft {
  const checker = lazy(() => new (load())({ allErrors: true, verbose: true, validateFormats: false }));
  return {
    name,
    uri,
    load,
    failuresOf: (schema) => (checker().validate(uri, schema) ? [] : (checker().errors ?? [])),
  };
}

const DRAFTS: readonly Draft[] = [
  makeDraft('07', 'http://json-schema.org/draft-07/schema', () => require('ajv')),
  makeDraft('2019-09', 'https://json-schema.org/draft/2019-09/schema', () => require('ajv/dist/2019.js')),
  makeDraft('2020-12', 'https://json-schema.org/draft/2020-12/schema', () => require('ajv/dist/2020.js')),
];

const addFormats = lazy<(ajv: Ajv) => void>(() => require('ajv-formats'));

/** These keywords check nothing. Editors read most of them, and ajv follows `$anchor` without listing it. */
const ANNOTATIONS = [
  '$anchor',
  'errorMessage',
  'patternErrorMessage',
  'markdownDescription',
  'enumDescriptions',
  'markdownEnumDescriptions',
  'deprecationMessage',
  'defaultSnippets',
];

export const DRAFT_URIS = DRAFTS.map(({ uri }) => uri);

/** The draft that a `$schema` names. Without one it is 2019-09, which has all that 07 has. */
export function draftOf(named: unknown = DRAFT_URIS[1]): Draft | undefined {
  const essence = (uri: unknown): string =>
    String(uri)
      .trim()
      .replace(/^https?:|#$/g, '');
  // Draft 07 only adds to draft 06.
  return DRAFTS.find(({ uri }) => essence(uri) === essence(named).replace('draft-06', 'draft-07'));
}

/** Only without the `u` flag may a pattern escape what needs no escape, as in `sha384\-`. */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u');
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return new RegExp(pattern);
  }
}

/** @param onIgnored Told of each part of a schema that would have no effect, such as a mistyped keyword. */
export function ajvFor(draft: Draft, onIgnored: (message: string) => void): Ajv {
  const ajv = new (draft.load())({
    allErrors: true,
    verbose: true,
    validateSchema: false,
    ownProperties: true,
    strict: false,
    strictSchema: 'log',
    allowMatchingProperties: true,
    keywords: ANNOTATIONS,
    code: { regExp: Object.assign((pattern: string) => compilePattern(pattern), { code: 'compilePattern' }) },
    logger: { log: () => {}, error: () => {}, warn: (message) => onIgnored(String(message)) },
  });
  addFormats()(ajv);
  return ajv;
}
