import { describe, expect, it } from 'vitest';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';
import { fromNpm, HAND_MADE } from './projects.js';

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
      env: (await startRegistry(...published)).standInEnv,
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

  it('says "could not check" when the registry is down', async () => {
    const registry = Object.assign(await startRegistry(...published), { down: true });
    const site = project({ files: fromNpm('b@1.0.0'), env: registry.standInEnv });
    await site.refuses(['outdated'], /could not check: b .*503/);
  });
});
