// git itself judges how `init` reads a .gitignore.
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { addedTo, GIT_ENV, git, initIn } from '../init/projects.js';

it.each([
  ...[
    'assetry-build',
    '/assetry-build',
    'assetry-build/  ',
    '**/assetry-build',
    'assetry-build/*',
    'assetry-build/**',
  ],
  ...[
    '*-build',
    '[a-c]ssetry-buil?',
    '\uFEFFassetry-build\r',
    '# assetry-build',
    './assetry-build',
    ' assetry-build',
  ],
  ...[
    'src/assetry-build',
    'assetry-build/*.map',
    '{assetry-build,x}',
    '+(assetry-build)',
    '[!a]ssetry-build',
  ],
])('gets the output folder just where git does not read %j as that', async (rule) => {
  const folder = folderWith({ '.gitignore': `${rule}\n` });
  git(folder, 'init', '--template=');
  const isIgnored = () =>
    spawnSync('git', ['check-ignore', 'assetry-build/a.js'], { cwd: folder, env: GIT_ENV }).status === 0;
  const before = isIgnored();
  expect(addedTo(await initIn(folder)).includes('/assetry-build/')).toBe(!before);
  expect(isIgnored()).toBe(true);
});
