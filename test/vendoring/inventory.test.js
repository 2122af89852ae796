import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { describe, expect, it } from 'vitest';
import { ROOT, release, under } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';
import { npmEnv, startRegistry } from '../helpers/npm-registry.js';

/** A base with hand-written descriptors, given as `name@version`, that name their npm package. */
const fromNpm = (...specs) =>
  under(
    'vendor',
    Object.assign(
      {},
      ...specs
        .map((spec) => spec.split('@'))
        .map(([name, version]) => release({ name, version, npm: { name, path: 'x.js' } })),
    ),
  );
const HAND_MADE = under('vendor', release({ name: 'own' }));

describe('list', () => {
  it('shows releases and not aliases, as requests get them', async () => {
    const site = project({ files: { 'assetry.config.json': { prefix: '/static' } } });
    await site.add(npmPackage('lib@1.0.0', {}, { 'dist/lib.min.js': umd('lib'), 'dist/lib.css': 'a{}' }));
    site.write({
      'npm/lib/etc/lib-1.0.0.json': {
        ...site.read('npm/lib/etc/lib-1.css.json.dist'),
        srcurl: 'https://cdn.example/lib.css',
      },
    });
    const shared = { vendor: 'npm', product: 'lib', name: 'lib', version: '1.0.0' };
    expect(await site.json('list')).toEqual([
      {
        kind: 'js',
        ...shared,
        variant: 'min',
        reference: 'npm/lib@1.0.0:min',
        url: '/static/assets/npm/lib/1.0.0/dist/lib.min.js',
        overridden: false,
      },
      {
        kind: 'css',
        ...shared,
        variant: null,
        reference: 'npm/lib@1.0.0',
        url: 'https://cdn.example/lib.css',
        overridden: true,
      },
    ]);
    expect((await site.ok('list')).stdout).toMatch(
      /^css +npm\/lib@1.0.0 +https:\/\/cdn.example\/lib.css \(override\)$/m,
    );
  });

  it('fails for a base that is not there', () => project().refuses(['list'], /vendor is not a folder/));
});

describe('outdated', () => {
  const published = ['a@1.0.0', 'a@1.2.0', 'a@2.0.0', 'a@2.1.0-beta.1', 'b@1.0.0'].map((spec) =>
    npmPackage(spec),
  );

  it.each([
    [
      ['a@1.0.0', 'a@2.0.0'],
      [
        ['1.0.0', '1.2.0', '2.0.0', true],
        ['2.0.0', '2.0.0', '2.0.0', false],
      ],
      1,
    ],
    [['a@1.0.0', 'a@1.2.0'], [['1.2.0', '1.2.0', '2.0.0', true]], 1],
    [['b@1.0.0'], [['1.0.0', '1.0.0', '1.0.0', false]], 0],
  ])('compares %j with the newest of each major and with latest', async (specs, rows, status) => {
    const site = project({
      files: { ...fromNpm(...specs), ...HAND_MADE },
      env: (await startRegistry(...published)).env,
    });
    const result = await site.run('outdated', '--format', 'json');
    expect(
      JSON.parse(result.stdout).map(({ version, newest, latest, behind }) => [
        version,
        newest,
        latest,
        behind,
      ]),
    ).toEqual(rows);
    expect(result.stderr).toContain('acme/own is not checked');
    expect(result.status).toBe(status);
  });

  it('does not go by an old answer when the registry is down', async () => {
    const registry = await startRegistry(...published);
    const site = project({ files: fromNpm('b@1.0.0'), env: registry.env });
    expect((await site.ok('outdated')).stdout).toMatch(/acme\/b +1.0.0 +1.0.0 +1.0.0/);
    registry.down = true;
    await site.refuses(['outdated'], /could not check/);
  });
});

describe('audit', () => {
  const advisory = {
    id: 1,
    url: 'https://advisories.example/1',
    title: 'Script injection',
    severity: 'moderate',
    vulnerable_versions: '<1.5.0',
  };

  it("reports the registry's advisories for just the versions that they are about", async () => {
    const registry = Object.assign(await startRegistry(), { advisories: { a: [advisory] }, token: 'secret' });
    const npmrc = `${registry.origin.replace('http:', '')}/:_authToken=secret\noffline=true\naudit=false\n`;
    const files = {
      ...fromNpm('a@1.0.0', 'a@2.0.0', 'b@1.0.0'),
      ...HAND_MADE,
      '.npmrc': npmrc,
      'package.json': {},
    };
    const site = project({ files, env: registry.env });
    const { status, stdout } = await site.run('audit', '--format', 'json');
    expect(registry.audited).toEqual([{ a: ['1.0.0', '2.0.0'], b: ['1.0.0'] }]);
    expect(JSON.parse(stdout)).toEqual({
      checked: ['acme/a@1.0.0', 'acme/a@2.0.0', 'acme/b@1.0.0'],
      notChecked: ['acme/own@1.0.0'],
      findings: [
        {
          vendor: 'acme',
          product: 'a',
          version: '1.0.0',
          package: 'a',
          severity: 'moderate',
          title: advisory.title,
          url: advisory.url,
          range: '<1.5.0',
        },
      ],
      belowLevel: 0,
      errors: [],
    });
    expect(status).toBe(1);
    expect((await site.ok('audit', '--level', 'high')).stdout).toBe(
      'These were not checked: acme/own@1.0.0.\n3 releases checked: 0 findings, and 1 below the level.\n',
    );
  });

  it.each([
    ['an error', (response) => response.writeHead(503).end('{}')],
    ['no such endpoint', (response) => response.writeHead(404).end('{}')],
    ['a page', (response) => response.end('<html>Sign in</html>')],
    ['an error with the status 200', (response) => response.end('{"error":"not supported"}')],
    ['null', (response) => response.end('null')],
    ['a list', (response) => response.end('[]')],
    ['nothing', (response) => response.destroy()],
  ])('says "could not check" when the registry answers with %s', async (_, answer) => {
    const site = project({
      files: fromNpm('a@1.0.0'),
      env: npmEnv(await listen((_, response) => answer(response))),
    });
    expect(await site.run('audit')).toEqual({
      status: 1,
      stdout: 'These were not checked: acme/a@1.0.0.\n',
      stderr: expect.stringContaining('could not check'),
    });
  });

  it('says "could not check" for an invalid descriptor', async () => {
    const site = project({
      files: { ...HAND_MADE, 'vendor/acme/a/etc/a-1.0.0.json.dist': '{' },
      env: (await startRegistry()).env,
    });
    await site.refuses(['audit'], /could not check: .*a-1.0.0.json.dist is invalid/);
  });
});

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
