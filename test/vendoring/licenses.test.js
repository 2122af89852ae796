import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { describe, expect, it } from 'vitest';
import { ROOT, release, under } from '../helpers/files.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';

describe('licenses', () => {
  async function shippingProject() {
    const odd = {
      name: 'own',
      homepage: 'not a URL',
      license: [{ name: 'Ours', url: '/our terms' }],
      checksum: `md5:${'0'.repeat(32)}`,
    };
    const site = project({ files: under('vendor', { ...release(odd), 'acme/own/LICENSE.md': 'Our terms' }) });
    await site.add(npmPackage('host@1.0.0'));
    const manifest = { license: '(MIT OR Apache-2.0)', dependencies: { host: '^1' } };
    await site.add(
      npmPackage('@acme/lib@1.0.0', manifest, {
        'dist/lib.js': umd('lib', ['host']),
        LICENSE: 'Copyright Acme\r\n',
      }),
    );
    return site;
  }

  it('gives the notices of all that is shipped, with the text of their licence files', async () => {
    const site = await shippingProject();
    expect(
      (await site.json('licenses')).map(({ product, expression, text }) => [product, expression, text]),
    ).toEqual([
      ['lib', 'MIT OR Apache-2.0', 'Copyright Acme'],
      ['own', 'Ours', 'Our terms'],
      ['host', 'MIT', null],
    ]);
    expect((await site.ok('licenses')).stdout).toMatch(
      /^acme\/lib 1.0.0 \(MIT OR Apache-2.0\)\n.*Copyright Acme/s,
    );
  });

  it("gives a bill of materials that passes CycloneDX's schema", async () => {
    const bom = JSON.parse((await (await shippingProject()).ok('licenses', '--format', 'cyclonedx')).stdout);
    const schemaOf = (name) =>
      JSON.parse(
        readFileSync(
          join(ROOT, 'node_modules/@cyclonedx/cyclonedx-library/res/schema', `${name}.SNAPSHOT.schema.json`),
          'utf8',
        ),
      );
    const ajv = addFormats(new Ajv({ strict: false }));
    ajv.addFormat('iri-reference', ajv.formats['uri-reference']).addFormat('idn-email', ajv.formats.email);
    for (const name of ['spdx', 'jsf-0.82'])
      ajv.addSchema(schemaOf(name), `http://cyclonedx.org/schema/${name}.SNAPSHOT.schema.json`);
    ajv.validate(schemaOf(`bom-${bom.specVersion}`), bom);
    expect(ajv.errors).toBe(null);

    expect(bom.components.map(({ purl }) => purl)).toEqual([
      'pkg:npm/%40acme/lib@1.0.0',
      'pkg:generic/acme/own@1.0.0',
      'pkg:npm/host@1.0.0',
    ]);
    expect(bom.components[0]).toMatchObject({
      licenses: [{ expression: 'MIT OR Apache-2.0' }],
      hashes: [
        {
          alg: 'SHA-384',
          content: createHash('sha384')
            .update(umd('lib', ['host']))
            .digest('hex'),
        },
      ],
    });
    expect(bom.dependencies[0]).toEqual({ ref: 'acme/lib@1.0.0', dependsOn: ['npm/host@1.0.0'] });
  });
});
