import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { folderWith, ROOT, release } from '../helpers/files.js';

it('loads no dependency, and none of the code for pages or validate, for a plain tag', async () => {
  const program = `
    const { ResourceManager } = require(${JSON.stringify(join(ROOT, 'dist/index.cjs'))});
    const tag = String(new ResourceManager('.').requireJavaScript('acme', 'lib', 'lib', 1));
    const builtIns = process.moduleLoadList;
    console.log(JSON.stringify({ tag, builtIns, files: Object.keys(require.cache).map((file) => path.basename(file)) }));`;
  const { stdout } = await run(process.execPath, ['-e', program], { cwd: folderWith(release()) });
  const { tag, builtIns, files } = JSON.parse(stdout);
  expect(tag).toContain('integrity="sha384-');
  expect(builtIns).toContain('NativeModule fs');
  expect(builtIns).not.toContain('NativeModule crypto');
  expect(files.map((name) => name.split(/[-.]/)[0]).sort()).toEqual(['api', 'core', 'index']);
});
