// Both Sass packages from the registry, each as the only one, through the installed command.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import { afterAll, describe, inject, it } from 'vitest';
import { lastBuild } from '../helpers/building.js';
import { run } from '../helpers/command.js';
import { makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';
import { packageAt } from '../helpers/stylesheet-packages.js';
import { succeed } from './app.js';

const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const QUIETLY = ['--ignore-scripts', '--no-audit', '--no-fund'];

describe.concurrent.each(['sass', 'sass-embedded'])('%s', (name) => {
  const folders = [];
  afterAll(() => folders.forEach(removeFolder));

  async function install(devDependencies, scss) {
    const app = writeFiles(makeFolder(), {
      'package.json': {
        private: true,
        devDependencies: { ...devDependencies, assetry: `file:${inject('tarball')}` },
      },
      'assetry.config.json': { bundles: { app: { css: './main.scss' } } },
      'main.scss': scss,
    });
    folders.push(app);
    await succeed(app, 'npm', 'install', ...QUIETLY);
    return app;
  }
  const build = (cwd) =>
    run(process.execPath, ['node_modules/assetry/dist/cli.js', 'build'], { cwd, env: { NODE_PATH: '' } });

  it.for([
    [semver.minVersion(peerDependencies[name]).version, /\.one/, /before 1\.75/],
    ['1.75.0', /\.one.*\.two/s, /^(?!.*warning)/s],
  ])('at %s gives a package its own dependency, or warns', async ([version, rules, report], { expect }) => {
    const app = await install({ [name]: version }, '@use "pkg:tones"; @use "pkg:kit";');
    const tones = (folder, text) => packageAt(folder, { exports: { sass: './t.scss' } }, { 't.scss': text });
    writeFiles(app, {
      ...tones('node_modules/tones', '.one { top: 0 }'),
      ...tones('node_modules/kit/node_modules/tones', '.two { top: 0 }'),
      ...packageAt('node_modules/kit', {}, { 'index.scss': '@use "pkg:tones";' }),
    });
    const { status, stderr } = await build(app);
    expect(status, stderr).toBe(0);
    expect(lastBuild(app).css[0].text).toMatch(rules);
    expect(stderr).toMatch(report);
  });

  it('at version 2 gives advice on Bootstrap 5 that works', async ({ expect }) => {
    const app = await install({ [name]: '2', bootstrap: '5.3.9' }, '@use "bootstrap/scss/bootstrap";');
    const { stderr } = await build(app);
    expect(stderr).toMatch(/^error: node_modules\/bootstrap\/scss\/\S+:\d+:\d+: .*bootstrap 5\.3\.9/);
    expect(stderr).toMatch(/\n {2}imported by main\.scss:1:1\n$/);
    expect(stderr).not.toMatch(/correct the source/i);

    await succeed(app, ...stderr.match(/run: (.*)/)[1].split(' '), ...QUIETLY);
    expect((await build(app)).status).toBe(0);
    expect(lastBuild(app).css[0].text).toContain('.btn-primary');
  });
});
