import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith, release, under } from '../helpers/files.js';

const both = under('vendor', { ...release(), ...release({ kind: 'css' }) });

describe('assetry tag', () => {
  it('prints both kinds, stylesheet first', async () => {
    const { stdout, status } = await assetry(folderWith(both), ['tag', 'acme/lib@1']);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/^<link [^\n]+>\n<script [^\n]+<\/script>\n$/),
    ]);
  });

  it('takes a kind, XHTML, a nonce and a prefix', async () => {
    const { stdout } = await assetry(folderWith(both), [
      'tag',
      'acme/lib@^1',
      '--js',
      '--xml',
      '--nonce',
      'n',
      '--prefix',
      '/s',
    ]);
    expect(stdout).toMatch(/^<script src="\/s\/js\/lib-1.0.0.js" [^\n]+ nonce="n" \/>\n$/);
  });

  it('takes the bases and the prefix from the config, unless --base is given', async () => {
    const root = folderWith({
      ...under('a', release()),
      ...under('b', release({ srcurl: '/b.js' })),
      'assetry.config.json': { base: 'a', prefix: '/p' },
    });
    expect((await assetry(root, ['tag', 'acme/lib@1'])).stdout).toContain('"/p/js/lib-1.0.0.js"');
    expect((await assetry(root, ['tag', 'acme/lib@1', '--base', 'b', '--base', 'a'])).stdout).toContain(
      '"/p/b.js"',
    );
  });

  it('prints no tag when one reference fails', async () => {
    expect(await assetry(folderWith(both), ['tag', 'acme/lib@1', 'acme/lib@2'])).toEqual({
      status: 1,
      stdout: '',
      stderr: 'error: No JavaScript matches acme/lib@2. Installed: 1.0.0.\n',
    });
  });
});

describe('assetry validate', () => {
  const warned = under('vendor', release({ lastmod: '100%\nsoon' }));

  it('fails on a warning only with --strict', async () => {
    const root = folderWith(warned);
    const lenient = await assetry(root, ['validate']);
    expect(lenient.stdout).toMatch(
      /^vendor\/acme\/lib\/etc\/lib-1.0.0.json.dist:14:3: warning: .* \[unreadable-lastmod\]\n1 descriptor checked: 0 errors, 1 warning.\n$/,
    );
    expect([lenient.status, (await assetry(root, ['validate', '--strict'])).status]).toEqual([0, 1]);
  });

  it('prints JSON', async () => {
    const { stdout } = await assetry(folderWith(warned), ['validate', '--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({
      files: 1,
      findings: [{ line: 14, column: 3, severity: 'warning' }],
    });
  });

  it('prints escaped GitHub annotations', async () => {
    const { stdout } = await assetry(folderWith(under('a,b', warned)), [
      'validate',
      'a,b/vendor',
      '--format',
      'github',
    ]);
    expect(stdout).toMatch(
      /^::warning file=a%2Cb\/vendor\/\S+,line=14,col=3,title=unreadable-lastmod::lastmod "100%25\\nsoon"/,
    );
  });

  it('fails where it finds nothing', async () => {
    const { status, stdout } = await assetry(folderWith(), ['validate']);
    expect([status, stdout]).toEqual([1, expect.stringContaining('no descriptor was found in vendor')]);
  });
});

it.each([
  [[]],
  [['nope']],
  [['tag']],
  [['tag', 'jquery']],
  [['tag', 'a/b@1', '--js', '--css']],
  [['tag', 'a/b@1', '--prefix', 'x']],
  [['validate', '--format', 'xml']],
])('exits with 2 and no stack trace on the wrong usage %j', async (args) => {
  const { status, stderr } = await assetry(folderWith(both), args);
  expect(status).toBe(2);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it('warns in any command of a field that the config ignores, and of a config that is further up', async () => {
  const root = folderWith({ ...both, 'assetry.config.json': { bundels: {} }, 'views/a': '' });
  expect((await assetry(root, ['tag', 'acme/lib@1'])).stderr).toContain('Did you mean "bundles"?');
  expect((await assetry(`${root}/views`, ['tag', 'acme/lib@1'])).stderr).toContain(
    'assetry.config.json is not used',
  );
});
