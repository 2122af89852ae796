import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { validate } from 'assetry';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { descriptor, folderWith, integrityOf, ROOT } from '../helpers/files.js';

const DESCRIPTOR = 'vendor/acme/lib/etc/lib-1.0.0.json';
const DRAFT_07 = 'http://json-schema.org/draft-07/schema#';
const DRAFT_2019 = 'https://json-schema.org/draft/2019-09/schema';
const DRAFT_2020 = 'https://json-schema.org/draft/2020-12/schema';

function projectWith(schema, fields = {}, files = {}) {
  const lib = descriptor({ checksum: integrityOf('', 'sha256'), ...fields });
  return folderWith({ [DESCRIPTOR]: lib, 'policy.json': schema, ...files });
}

/** Each finding as `file:line code: message`. */
async function linesIn(root, ...schemas) {
  const flags = ['policy.json', ...schemas].flatMap((file) => ['--schema', file]);
  const { stdout, stderr, status } = await assetry(root, ['validate', '--format', 'json', ...flags]);
  expect(stderr).toBe('');
  const { findings } = JSON.parse(stdout);
  expect(status).toBe(findings.some(({ severity }) => severity === 'error') ? 1 : 0);
  return findings.map(
    ({ file, line, code, message }) => `${file.split('/').at(-1)}:${line} ${code}: ${message}`,
  );
}

const lines = (...args) => linesIn(projectWith(...args));
const field = (name, rules) => ({ properties: { [name]: rules } });
const licence = (rules) => field('license', { items: field('name', rules) });
const holding = (...texts) => texts.map((text) => expect.stringContaining(text));

describe('a descriptor', () => {
  it('that fits has no finding', async () => {
    expect(await lines({ required: ['checksum'], ...field('checksum', { pattern: '^sha256\\-' }) })).toEqual(
      [],
    );
  });

  it.each([
    [
      licence({ enum: ['ISC', '0BSD'] }),
      ':6 schema-violation: field "license[0].name" is "MIT", but must be one of "ISC", "0BSD" (policy.json:7). Correct it.',
    ],
    [
      field('srcurl', { pattern: '^https:', description: 'Use our CDN.' }),
      ':11 schema-violation: field "srcurl" is "/js/lib.js", but must match ^https: (policy.json:4). Use our CDN.',
    ],
    [
      { required: ['x-owner'], ...field('x-owner', { description: 'Name a team.' }) },
      ':1 schema-violation: field "x-owner" is missing (policy.json:2). Name a team.',
    ],
    [field('srcurl', { format: 'uri' }), 'must have the format "uri"'],
    [field('mime', false), ':10 schema-violation: field "mime" is not allowed'],
    [field('license', { minItems: 2 }), 'field "license" must have at least 2 items'],
    [field('name', { not: { const: 'lib' } }), 'must not fit {"const":"lib"}'],
    [
      { propertyNames: { maxLength: 7 } },
      ':12 schema-violation: field "checksum" has a name that must have at most 7 characters',
    ],
    [
      field('license', { contains: field('name', { const: 'ISC' }) }),
      'must have at least 1 of its items fit',
    ],
    [
      { oneOf: [{ required: ['name'] }, { required: ['mime'] }, { required: ['x-a'] }] },
      'must fit only one of the choices',
    ],
    [
      JSON.parse('{ "if": { "required": ["name"] }, "then": { "required": ["homepage"] } }'),
      'field "homepage" is missing',
    ],
    [
      { $schema: DRAFT_07, dependencies: { checksum: ['filepath'] } },
      'field "filepath" is missing beside "checksum"',
    ],
    [{ $schema: DRAFT_2019, dependentRequired: { checksum: ['filepath'] } }, 'field "filepath" is missing'],
    [
      { $schema: DRAFT_2020, ...field('license', { prefixItems: [{ required: ['x-id'] }] }) },
      'field "license[0].x-id" is missing',
    ],
    [
      { $schema: DRAFT_2020, $defs: { a: { $anchor: 'a', const: 1 } }, ...field('name', { $ref: '#a' }) },
      'must be 1',
    ],
    ['false', 'the descriptor is not allowed'],
  ])('that does not fit has one finding in plain words: %j', async (schema, text) => {
    expect(await lines(schema)).toEqual(holding(text));
  });

  it('has one finding for a choice, beside those of other rules', async () => {
    const schema = {
      definitions: { cdn: { pattern: '^https://cdn' } },
      ...field('srcurl', {
        allOf: [{ maxLength: 3 }, { anyOf: [{ $ref: '#/definitions/cdn' }, { pattern: '^/lib' }] }],
      }),
    };
    expect(await lines(schema)).toEqual([
      expect.stringContaining('at most 3 characters'),
      expect.stringMatching(
        /"srcurl" fits none of the choices: .* must match \^https:\/\/cdn; or .* must match \^\/lib /,
      ),
    ]);
  });

  it('is checked as assetry reads it, with the fields of the team', async () => {
    const schema = { required: ['x-owner'], ...field('srcurl', { pattern: '^/' }) };
    const fields = { srcurl: null, SrcUrl: ' https://cdn.example/lib-1.0.0.js', 'x-owner': 'web' };
    expect(await lines(schema, fields)).toEqual(
      holding('field-case', ':12 schema-violation: field "srcurl" is "https:'),
    );
  });

  it('must fit each schema, from the command and from code', async () => {
    const root = projectWith({ required: ['x-a'] }, {}, { 'more.json': { required: ['x-b'] } });
    expect(await linesIn(root, 'more.json')).toEqual(holding('"x-a"', '"x-b"'));
    const { findings } = validate(join(root, 'vendor'), { schema: join(root, 'more.json') });
    expect(findings.map(({ code }) => code)).toEqual(['schema-violation']);
  });
});

it("the docs' policy refuses another algorithm, licence and host", async () => {
  const docs = readFileSync(join(ROOT, 'docs/validating.md'), 'utf8');
  const [, policy] = /^```json file=policy\.json\n(.*?)^```/ms.exec(docs);
  const checksum = integrityOf('');
  expect(await lines(policy, { checksum, srcurl: 'https://cdn.jsdelivr.net/npm/lib@1.0.0/a.js' })).toEqual(
    [],
  );
  const license = [{ name: 'GPL-3.0-only', url: 'https://spdx.org/licenses/GPL-3.0-only' }];
  const found = await lines(policy, { license, srcurl: 'https://cdn.jsdelivr.net.example/a.js' });
  expect(found).toEqual(holding('Ask the legal team.', 'or from jsDelivr.', 'Give a sha384 checksum.'));
  expect(docs).toContain(found[0].replace(/^.*?: /, ''));
});

describe('a $ref', () => {
  const shared = {
    'our rules/a.json': { $ref: 'b.json#/$defs/isc' },
    'our rules/b.json': { $defs: { isc: { const: 'ISC' } } },
  };

  it.each([undefined, 'policy.json', 'https://team.example/schemas/policy.json'])(
    'leads to local files, with the $id %s',
    async ($id) => {
      expect(await lines({ $id, ...licence({ $ref: 'our%20rules/a.json' }) }, {}, shared)).toEqual(
        holding('must be "ISC" (our rules/b.json:4)'),
      );
    },
  );

  it('leads to another schema of the run by its $id', async () => {
    const more = { $id: 'urn:team:more', $defs: { isc: { const: 'ISC' } } };
    const root = projectWith(licence({ $ref: 'urn:team:more#/$defs/isc' }), {}, { 'more.json': more });
    expect(await linesIn(root, 'more.json')).toEqual(holding('must be "ISC"'));
  });

  it.each([
    [DRAFT_07, 'assetry/schemas/descriptor.schema.json'],
    [DRAFT_2019, './node_modules/assetry/schemas/descriptor.schema.json'],
    [DRAFT_2020, 'https://cdn.example/assetry@0.1.0/schemas/descriptor.schema.json'],
  ])("leads to assetry's own schema, from %s as %s", async ($schema, $ref) => {
    expect(await lines({ $schema, allOf: [{ $ref }] })).toEqual([]);
    expect(await lines({ $schema, allOf: [{ $ref }] }, { owner: 'web' })).toEqual(
      holding('unknown-field', '"owner" is not allowed (assetry/schemas/descriptor.schema.json)'),
    );
  });
});

describe('a schema', () => {
  it.each([
    ['{\n"required": [', ':2 syntax'],
    ['[]', ':1 invalid-schema: is not a JSON Schema'],
    ['{ "required": ["a"],\n"required": [] }', ':2 duplicate-field'],
    [
      { $schema: 'http://json-schema.org/draft-04/schema#' },
      ':2 invalid-schema: "http://json-schema.org/draft-04/schema#" is not a draft',
    ],
    [
      { required: 'checksum' },
      ':2 invalid-schema: field "required" is "checksum", but must be of type array',
    ],
    [
      field('name', { type: 'text' }),
      ':4 invalid-schema: field "properties.name.type" is "text", but must be one of',
    ],
    [
      field('name', { patern: 'a' }),
      ':4 invalid-schema: draft 2019-09 of JSON Schema has no keyword "patern", so it would check nothing. Did you mean "pattern"?',
    ],
    [{ $schema: DRAFT_07, prefixItems: [] }, 'name a later draft in "$schema"'],
    [{ if: { required: ['a'] } }, ':2 invalid-schema: "if" without "then" and "else" is ignored'],
    [field('name', { pattern: '(' }), ':4 invalid-schema: Invalid regular expression'],
    [
      field('name', { format: 'emial' }),
      ':4 invalid-schema: there is no format "emial". Did you mean "email"?',
    ],
    [
      field('name', { $ref: 'gone.json' }),
      ':4 invalid-schema: the "$ref" "gone.json" leads to gone.json, which is not a file',
    ],
    [
      field('name', { $ref: '#/$defs/gone' }),
      ':4 invalid-schema: the "$ref" "#/$defs/gone" leads to nothing',
    ],
    [{ $ref: 'https://team.example/a.json' }, 'assetry fetches nothing'],
    [{ $ref: '#' }, 'without end'],
    [{ allOf: [{ $ref: '#' }] }, 'without end'],
    [{ $async: true, required: ['x-a'] }, ':2 invalid-schema: "$async"'],
  ])('that is wrong fails the run at its own line: %j', async (schema, text) => {
    const found = await lines(schema);
    expect(found).toEqual(holding(text));
    expect(found[0]).toMatch(/^policy\.json:/);
  });

  it('that is missing fails the run', async () => {
    expect(await linesIn(projectWith({}), 'gone.json')).toEqual(holding('gone.json:1 unreadable'));
  });

  it('may be saved as people save JSON, with notes for editors', async () => {
    const text = '\ufeff{ // ours\r\n"x-team": 1, "markdownDescription": "",\r\n"required": ["x-a",], }';
    expect(await lines(Buffer.from(text, 'utf16le'))).toEqual(holding('"x-a" is missing (policy.json:3)'));
  });
});
