import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { descriptor, folderWith, ROOT, thrownBy } from '../helpers/files.js';
import { SAVED_FORMS } from '../helpers/saved-forms.js';

const clean = descriptor({ license: [{ name: 'Café “libre” €', url: 'https://example.com/' }] });

function read(content) {
  const rm = new ResourceManager(folderWith({ 'acme/lib/etc/lib-1.json.dist': content }));
  return rm.requireJavaScript('acme', 'lib', 'lib', 1).descriptor;
}

describe('a descriptor as people save it', () => {
  it.each(Object.entries(SAVED_FORMS))('is the same with %s', (_, save) => {
    expect(read(save(JSON.stringify(clean, null, 2)))).toEqual(clean);
  });

  it('is the same with other letter case and stray spaces', () => {
    expect(
      read(
        JSON.stringify(clean).replace(
          /"(\w+)":"([^"]*)"/g,
          (_, key, value) => `"${key.toUpperCase()}":" ${value} "`,
        ),
      ),
    ).toEqual(clean);
  });

  it.each([
    ['{\n  "name": "lib"\n  "version": "1"\n}', /:3:3: is not valid JSON: comma expected/],
    ['{ “name”: 1 }', /straight double quotes/],
    ['{ "filepath": "acme\\lib" }', /Write a backslash as/],
    ['{ "name": "lib",', /ends too early/],
    [' ', /is empty/],
    ['[]', /must be of type object/],
    [JSON.stringify({ ...clean, version: 1 }), /"version" must be of type string/],
    [JSON.stringify({ ...clean, license: [{ name: 'MIT' }] }), /"license\[0\].url" is missing/],
    [`{"x-a": "${'a'.repeat(1024 * 1024)}"}`, /limit of 1 MiB/],
    [`{"x-a": ${'['.repeat(32)}${']'.repeat(32)}}`, /limit of 32 levels/],
    ['['.repeat(500_000), /limit of 32 levels/],
  ])('names the cause of refusal %#', (content, cause) => {
    expect(thrownBy(() => read(content))).toMatchObject({
      code: 'ERR_INVALID_DESCRIPTOR',
      message: expect.stringMatching(cause),
    });
  });

  it('takes no field from a key named __proto__', () => {
    const text = JSON.stringify(clean).replace('{', '{"__proto__": {"async": true}, /**/');
    expect(read(text).async).toBeUndefined();
  });
});

describe.each([
  ['descriptor', 'src/descriptor/descriptor.ts', 'Descriptor'],
  ['config', 'src/config/site-config.ts', 'SiteConfig'],
])('the %s schema', (name, source, type) => {
  const schema = JSON.parse(readFileSync(join(ROOT, `schemas/${name}.schema.json`), 'utf8'));
  const fields = Object.keys(schema.properties).filter((field) => field !== '$schema');

  it('is valid JSON Schema, and describes each field', () => {
    expect(new Ajv().validateSchema(schema)).toBe(true);
    expect(
      fields.filter((field) => !schema.properties[field].description && !schema.properties[field].$ref),
    ).toEqual([]);
  });

  it('has the fields, the required ones and the keywords of the TypeScript type', () => {
    const body = new RegExp(`interface ${type} \\{(.*?)^\\}`, 'ms').exec(
      readFileSync(join(ROOT, source), 'utf8'),
    )[1];
    const members = body
      .replace(/\/\*\*.*?\*\//gs, '')
      .split(/^ {2}readonly /m)
      .slice(1)
      .map((member) => /^(\w+)(\??):(.*)/s.exec(member));
    const typed = members.map(([, field, optional, rest]) => [
      field,
      !optional,
      [...rest.matchAll(/'(.*?)'/g)].map((m) => m[1]),
    ]);
    expect(typed).toEqual(
      fields.map((field) => [
        field,
        Boolean(schema.required?.includes(field)),
        schema.properties[field].enum ?? [],
      ]),
    );
  });
});
