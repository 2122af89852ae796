import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assetry, CLI, run } from '../helpers/command.js';
import { folderWith, under, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, tarball, umd } from '../helpers/npm-packages.js';
import { npmEnv, startRegistry } from '../helpers/npm-registry.js';
import { fromNpm } from '../vendoring/projects.js';

const daysAgo = (days) => ({ published: new Date(Date.now() - days * 86_400_000).toISOString() });
const versionsIn = ({ releases }) => Object.fromEntries(releases.map((item) => [item.product, item.version]));
const ADVISORY = { id: 1, title: 'Script injection', severity: 'high', vulnerable_versions: '<1.1.0' };

describe('the choice of a version', () => {
  const plugin = (version, fields) =>
    npmPackage(
      `plugin@${version}`,
      { dependencies: { needed: '^1.0.0' }, ...fields },
      { 'dist/plugin.js': umd('plugin', ['needed']) },
    );
  const aging = (name) => [
    npmPackage(`${name}@1.1.0`, daysAgo(100)),
    npmPackage(`${name}@1.2.0`, daysAgo(10)),
    npmPackage(`${name}@1.3.0`, daysAgo(1)),
  ];
  const NAMES = ['aging', 'exempt', 'withdrawn', 'regretted', 'demanding', 'tagged'];
  const PUBLISHED = [
    ...NAMES.map((name) => npmPackage(`${name}@1.0.0`)),
    ...['aging', 'exempt', 'needed'].flatMap(aging),
    ...['withdrawn', 'regretted', 'demanding', 'tagged'].map((name) => npmPackage(`${name}@1.1.0`)),
    npmPackage('withdrawn@1.3.0', { deprecated: 'A mistake' }),
    npmPackage('regretted@1.3.0', { deprecated: 'A mistake' }),
    npmPackage('demanding@1.3.0', { engines: { node: '>=999' } }),
    npmPackage('tagged@1.2.0'),
    npmPackage('tagged@1.3.0'),
    plugin('1.0.0'),
  ];

  it.each([
    ['no settings', '', {}],
    ['a tag and a date', `tag=stable\nbefore=${daysAgo(50).published}`, {}],
    [
      'an age that overrules a date and has an exception',
      `before=${daysAgo(50).published}\nmin-release-age-exclude[]=exe*`,
      { npm_config_min_release_age: '5' },
    ],
  ])('is that of npm install in add, outdated and update, under %s', async (_, npmrc, variables) => {
    const registry = await startRegistry(...PUBLISHED);
    registry.tags = { withdrawn: { latest: '1.1.0' }, tagged: { latest: '1.2.0', stable: '1.1.0' } };
    const files = { '.npmrc': npmrc, 'package.json': {} };
    const env = { ...registry.env, ...variables };
    const cwd = folderWith(files);
    const installed = await run('npm', ['install', '--package-lock-only', '--no-audit', ...NAMES, 'plugin'], {
      cwd,
      env,
    });
    expect(installed.status, installed.stderr).toBe(0);
    const { packages } = JSON.parse(readFileSync(join(cwd, 'package-lock.json')));
    const byNpm = (names) =>
      Object.fromEntries(names.map((name) => [name, packages[`node_modules/${name}`].version]));

    expect(versionsIn(await project({ files, env }).json('add', ...NAMES, 'plugin'))).toEqual(
      byNpm([...NAMES, 'plugin', 'needed']),
    );
    const site = project({ files, env });
    await site.ok('add', ...NAMES.map((name) => folderWith(npmPackage(`${name}@1.0.0`))));
    const rows = await site.json('outdated');
    for (const column of ['newest', 'latest'])
      expect(Object.fromEntries(rows.map((row) => [row.product, row[column]]))).toEqual(byNpm(NAMES));
    expect(versionsIn(await site.json('update'))).toEqual(byNpm(NAMES));
  });

  it('keeps a release that is newer than npm would take, and updates the others', async () => {
    const young = npmPackage('young@1.0.0', daysAgo(1));
    const registry = await startRegistry(young, ...aging('ahead'), ...aging('lib'));
    const site = project({ files: { '.npmrc': `before=${daysAgo(5).published}` }, env: registry.env });
    await site.ok(
      'add',
      ...[young, npmPackage('ahead@1.3.0'), npmPackage('lib@1.1.0')].map((files) => folderWith(files)),
    );
    const result = await site.json('update');
    expect(versionsIn(result)).toEqual({ lib: '1.2.0' });
    expect(result.warnings).toEqual([expect.stringContaining('npm would install no release of young')]);
    await site.refuses(['add', 'lib@1.3.0'], /no version that is old enough.*relax "before"/);
  });
});

describe('all four commands', () => {
  const FOR_INSTALLING = `
dry-run=true\nparseable=true\nlong=true\nloglevel=silent\ncolor=always\njson=false\nglobal=true\nlocation=global
pack-destination=nowhere\nomit[]=peer\nomit[]=optional\naudit=false\naudit-level=none\npackage-lock=false
engine-strict=true\nignore-scripts=false\ninstall-strategy=linked\nworkspace=site\ninclude-workspace-root=true\n`;
  const devEngines = {
    packageManager: { name: 'pnpm' },
    runtime: { name: 'bun' },
    os: { name: 'plan9' },
  };

  /** A private registry, and the settings that lead to it. The environment leads to an empty one. */
  async function privateRegistry() {
    const scripts = { prepack: 'echo > "$INIT_CWD/ran"', prepare: 'echo > "$INIT_CWD/ran"' };
    const registry = await startRegistry(
      ...['1.0.0', '1.1.0'].map((version) => npmPackage(`@acme/lib@${version}`, { scripts })),
    );
    Object.assign(registry, { token: 'secret', advisories: { '@acme/lib': [ADVISORY] } });
    return {
      address: `registry=${registry.origin}\n`,
      scope: `@acme:registry=${registry.origin}\n`,
      token: `${registry.origin.replace('http:', '')}/:_authToken=\${SITE_TOKEN}\n`,
      env: { ...registry.env, npm_config_registry: undefined, SITE_TOKEN: 'secret' },
      // Where the project's settings are lost, npm must still stay on the loopback.
      elsewhere: `registry=${(await startRegistry()).origin}\n`,
    };
  }

  async function expectAllToWork(command) {
    const json = async (...args) => {
      const { stdout, stderr } = await command([...args, '--format', 'json']);
      expect(stderr).toBe('');
      return JSON.parse(stdout);
    };
    expect(versionsIn(await json('add', '@acme/lib@1.0.0'))).toEqual({ lib: '1.0.0' });
    expect(await json('outdated')).toMatchObject([{ newest: '1.1.0' }]);
    expect((await json('audit')).findings).toMatchObject([{ title: ADVISORY.title }]);
    expect(versionsIn(await json('update'))).toEqual({ lib: '1.1.0' });
  }

  it('work in a subfolder of a workspace, whatever its devEngines and the settings for installing', async () => {
    const { address, scope, token, env, elsewhere } = await privateRegistry();
    writeFiles('/', { [env.npm_config_globalconfig]: elsewhere });
    // npm masks a UUID in the paths that it prints.
    const top = '123e4567-e89b-12d3-a456-426614174000';
    const files = {
      'package.json': { workspaces: ['site'], devEngines },
      // A relative path starts at the working folder.
      '.npmrc': `${address}${scope}userconfig=./token.ini\n${FOR_INSTALLING}`,
      'site/package.json': { name: 'site' },
      'site/web/token.ini': token,
    };
    const cwd = join(folderWith(under(top, files)), top, 'site/web');
    await expectAllToWork((args) =>
      assetry(cwd, args, { env: { ...env, npm_config_userconfig: undefined } }),
    );
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  });

  it('work under npm run, with the token in the global settings', async () => {
    const { address, token, env, elsewhere } = await privateRegistry();
    writeFiles('/', { [env.npm_config_globalconfig]: elsewhere + token });
    const cwd = folderWith({
      'package.json': { scripts: { assetry: `node "${CLI}"` } },
      '.npmrc': `${address}allow-scripts=esbuild\nprefer-offline=true\n`,
    });
    await expectAllToWork((args) => run('npm', ['run', '--silent', 'assetry', '--', ...args], { cwd, env }));
  });

  it("find the global settings under npm's own prefix", async () => {
    const { address, token, env, elsewhere } = await privateRegistry();
    const PREFIX = folderWith({ 'etc/npmrc': elsewhere + token });
    const prefixes = { PREFIX, npm_config_prefix: PREFIX, npm_config_globalconfig: undefined };
    const site = project({ files: { '.npmrc': address }, env: { ...env, ...prefixes } });
    await site.add(npmPackage('@acme/lib@1.0.0'));
    expect(await site.json('outdated')).toMatchObject([{ newest: '1.1.0' }]);
  });

  it.each([['add', 'lib'], ['outdated'], ['audit']])(
    'pass on what npm says of broken settings, and leave the network out of it: %s',
    async (...args) => {
      const files = { ...fromNpm('a@1.0.0'), '.npmrc': '_authToken=secret\n' };
      const { status, stderr } = await project({ files, env: (await startRegistry()).env }).run(...args);
      expect(stderr).toMatch(/Invalid auth configuration found: `_authToken` must be renamed/);
      expect(stderr).not.toMatch(/network|secret/);
      expect(status).toBe(1);
    },
  );
});

describe("npm's cache", () => {
  it('never stands in for the registry in outdated and update, unless npm is offline', async () => {
    const registry = await startRegistry(npmPackage('lib@1.0.0'));
    const site = project({ files: { '.npmrc': 'prefer-offline=true' }, env: registry.env });
    await site.ok('add', 'lib');
    registry.publish(npmPackage('lib@1.1.0'));
    expect(versionsIn(await site.json('update'))).toEqual({ lib: '1.1.0' });
    registry.down = true;
    await site.refuses(['outdated'], /could not check/);

    writeFiles(site.root, { '.npmrc': 'offline=true' });
    const { stdout, stderr } = await site.ok('outdated');
    expect(stdout).toMatch(/npm\/lib +1.1.0 +1.1.0 +1.1.0/);
    expect(stderr).toContain('the versions are those in its cache');
    await site.refuses(['add', 'other'], /other is not in npm's cache.*Turn off "offline"/);
  });

  it('does not keep audit from asking', async () => {
    const registry = Object.assign(await startRegistry(), { advisories: { a: [ADVISORY] } });
    const site = project({ files: { ...fromNpm('a@1.0.0'), '.npmrc': 'offline=true' }, env: registry.env });
    expect((await site.json('audit')).findings).toHaveLength(1);
  });
});

describe('a tarball', () => {
  const LIB = npmPackage('lib@1.0.0');

  it("is refused with other bytes than the registry's integrity", async () => {
    const registry = Object.assign(await startRegistry(LIB), { tampered: tarball({ ...LIB, 'x.js': '' }) });
    await project({ env: registry.env }).refuses(['add', 'lib'], /does not match the integrity/);
  });

  it('must lie on the registry under allow-remote=none, as for npm install', async () => {
    const registry = await startRegistry(LIB);
    const site = project({ files: { '.npmrc': 'allow-remote=none' }, env: registry.env });
    await site.ok('add', 'lib');
    const other = await startRegistry(LIB);
    registry.env.npm_config_cache = folderWith();
    registry.tarballOrigin = other.origin;
    const { status, stderr } = await site.run('add', 'lib');
    const isFetched = other.requests.length > 0;
    // An npm that does not know the setting takes the tarball.
    const cwd = folderWith({ '.npmrc': 'allow-remote=none', 'package.json': {} });
    const env = { ...registry.env, npm_config_cache: folderWith() };
    const byNpm = await run('npm', ['install', '--no-audit', 'lib'], { cwd, env });
    const refusal = '"remote" have been disabled';
    expect([status, stderr.includes(refusal), isFetched]).toEqual([
      byNpm.status,
      byNpm.stderr.includes(refusal),
      byNpm.status === 0,
    ]);
  });
});

it.each([
  ['audit', '<html>Sign in</html>'],
  ['audit', '{"error":"not supported"}'],
  ['audit', 'null'],
  ['audit', '[]'],
  ['outdated', '<html>Sign in</html>'],
  ['outdated', '{"error":"not supported"}'],
])('%s says "could not check" when the registry answers %s with the status 200', async (command, body) => {
  const env = npmEnv(await listen((_, response) => response.end(body)));
  await project({ files: fromNpm('a@1.0.0'), env }).refuses([command], /could not check/);
});
