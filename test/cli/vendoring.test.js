import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { assetryProcess } from '../helpers/command.js';
import { folderWith, under } from '../helpers/files.js';
import { npmPackage, project } from '../helpers/npm-packages.js';

it.each(['add', 'update', 'remove', 'cdn', 'list', 'types', 'outdated', 'audit', 'licenses'])(
  '%s --help has an example',
  async (name) => {
    expect((await project().ok(name, '--help')).stdout).toMatch(
      new RegExp(`Examples?:\\n  assetry ${name}\\b`),
    );
  },
);

it('shows progress on a terminal and clears it, and none elsewhere', async () => {
  const root = folderWith({
    ...under('lib', npmPackage('lib@1.0.0')),
    'terminal.mjs': 'process.stderr.isTTY = true;',
  });
  const env = { TERM: 'xterm', NODE_OPTIONS: `--import=${pathToFileURL(`${root}/terminal.mjs`)}` };
  const { stderr } = await assetryProcess(root, ['add', './lib'], { env });
  expect(stderr.split('\r\u001b[K')).toEqual(['', 'Reading lib', 'Writing 10 files', '']);
  expect((await assetryProcess(root, ['add', './lib', '--base', 'other'])).stderr).toBe('');
});

it('reports what add has done as JSON', async () => {
  const files = npmPackage('lib@1.0.0', {}, { 'lib.css': 'a{}' });
  const file = {
    kind: 'css',
    name: 'lib',
    variant: null,
    reference: 'npm/lib@1',
    main: true,
    module: false,
    requires: [],
  };
  expect(await project().json('add', folderWith(files))).toEqual({
    releases: [
      {
        vendor: 'npm',
        product: 'lib',
        version: '1.0.0',
        license: 'MIT',
        asked: true,
        bundle: { css: ['npm/lib@1'] },
        global: null,
        specifiers: [],
        offersModule: false,
        files: [file],
      },
    ],
    changed: true,
    written: { files: 6, bytes: expect.any(Number) },
    warnings: [],
  });
});
