import { join } from 'node:path';
import { FilterManager, sass } from 'assetry/pipeline';
import { SassNumber } from 'sass';
import { describe, expect, it } from 'vitest';
import { buildIn, linkPackages, projectWith } from '../helpers/building.js';
import { run } from '../helpers/command.js';
import { ROOT } from '../helpers/files.js';
import { withEmbeddedSass } from '../helpers/stylesheet-packages.js';

const project = (text) => withEmbeddedSass(projectWith({ 'a.scss': text }, { css: './a.scss' }));

describe('sass-embedded', () => {
  it('compiles in the place of sass, outlives the death of its process, and lets Node end', async () => {
    const script = `
      const children = require('node:child_process');
      const { spawn } = children, started = [];
      children.spawn = (...given) => started[started.push(spawn(...given)) - 1];
      const { FileAsset, sass } = require(${JSON.stringify(join(ROOT, 'dist/pipeline.cjs'))});
      const compile = () => new FileAsset('a.scss', [sass()]).dump();
      (async () => {
        await Promise.all([compile(), compile()]);
        await compile();
        const shared = started.length;
        started[0].ref();
        await new Promise((ended) => started[0].on('exit', ended).kill());
        console.log(shared, String(await compile()).includes('2px'), started.length);
        process.on('exit', () => console.log(process.getActiveResourcesInfo().includes('ProcessWrap'), started[1].exitCode));
      })();`;
    const cwd = project('a { top: 1px * 2 }');
    const { stdout, stderr } = await run(process.execPath, ['-e', script], { cwd, env: { NO_COLOR: '1' } });
    // Node has ended first, so it did not wait for the compiler.
    expect(stdout, stderr).toBe('1 true 2\nfalse null\n');
  });

  it('leaves to sass the functions that were written for it', async () => {
    const root = linkPackages(project('a { top: two() }'), 'sass');
    const filters = new FilterManager();
    filters.set('sass', sass({ functions: { 'two()': () => new SassNumber(2, 'px') } }));
    expect((await buildIn(root, { filters })).css[0].text).toContain('top: 2px');
  });
});
