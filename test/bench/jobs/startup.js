import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeBase } from '../catalog.js';
import { interleave, median, ROOT, reportRatio, reportValue, scratch, timed } from '../measure.js';

const app = scratch();
mkdirSync(join(app, 'node_modules'));
symlinkSync(ROOT, join(app, 'node_modules/assetry'), 'junction');
const base = JSON.stringify(makeBase(48));
writeFileSync(join(app, 'empty.mjs'), '');
writeFileSync(join(app, 'semver.mjs'), "import './node_modules/assetry/node_modules/semver/index.js';");
writeFileSync(
  join(app, 'first.mjs'),
  `import { ResourceManager } from 'assetry';
   const script = new ResourceManager(${base}).getJavaScript('acme', 'lib0', 'lib0', 3, 'min');
   if (!script.generateScriptString().includes('integrity="sha256-')) process.exit(1);`,
);
writeFileSync(
  join(app, 'page.mjs'),
  `import { Site } from 'assetry';
   const page = new Site({ base: ${base} }).page().script('acme/lib0@3:min');
   if (!page.render().includes('integrity="sha256-')) process.exit(1);`,
);

// Extra certificates are read at start-up, which would slow all alike and flatter the ratio.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const start = (file) => () =>
  timed(() => assert.equal(execFileSync(process.execPath, [join(app, file)], { env }).length, 0));
const times = await interleave(
  {
    empty: start('empty.mjs'),
    assetry: start('first.mjs'),
    page: start('page.mjs'),
    semver: start('semver.mjs'),
  },
  41,
);
reportRatio('import and first tag, time against an empty process', times.assetry, times.empty, {
  atMost: 1.5,
});
reportRatio('import and first page, time against an empty process', times.page, times.empty);
reportRatio('importing semver alone, time against an empty process', times.semver, times.empty);
reportValue('an empty process', median(times.empty), 'ms');
