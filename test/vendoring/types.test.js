import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, release, under, writeFiles } from '../helpers/files.js';
import { project } from '../helpers/npm-packages.js';

const BASE = under('vendor', {
  ...release({ version: '3.3.1' }),
  ...release({ version: '3.3.1', variant: 'min' }),
  ...release({ version: '2.0.0-next.1' }),
  ...release({ name: 'small', variant: 'min' }),
  ...release({ name: 'theme', kind: 'css' }),
});
const RIGHT = [
  "getJavaScript('acme', 'lib', 'lib', 3, 'min')?.generateScriptString()",
  "getJavaScript('ACME', 'Lib', 'lib', '3.3')",
  "getJavaScript('acme', 'lib', 'lib', 3.3, null)",
  "getJavaScript('acme', 'lib', 'lib', '2.0.0-next.1', undefined)",
  "getJavaScript('acme', 'lib', 'lib', '^3.1')",
  "getJavaScript('acme', 'lib', 'lib', '>=2 <4')",
  "requireJavaScript('acme', 'lib', 'lib', '3.x', flag ? 'min' : undefined).generateScriptString()",
  'getJavaScript(text, text, text, text, text)',
  "getJavaScript('acme', text, 'lib', number, flag ? text : null)",
  "requireCSS('acme', 'theme', 'theme', 1).generateLinkString()",
];
const WRONG = [
  "getJavaScript('acne', 'lib', 'lib', 3)",
  "getJavaScript('acme', 'lob', 'lib', 3)",
  "getJavaScript('acme', 'lib', 'small', 3)",
  "getJavaScript('acme', 'lib', 'lib', 4)",
  "getJavaScript('acme', 'lib', 'lib', 2)",
  "getJavaScript('acme', 'lib', 'lib', '3.9')",
  "getJavaScript('acme', 'lib', 'lib', '2.0.0-next.1', 'min')",
  "requireJavaScript('acme', 'lib', 'lib', 3, 'mini')",
  "requireJavaScript('acme', 'small', 'small', 1)",
  "getCSS('acme', 'lib', 'lib', 3)",
  "requireCSS('acme', 'theme', 'theme', flag ? 1 : 2)",
];

it('makes a request for what is not installed a compile error, and none without its file', async () => {
  const start =
    "import { ResourceManager } from 'assetry'; declare const rm: ResourceManager, text: string, number: number, flag: boolean;";
  const lines = [start, ...[...RIGHT, ...WRONG].map((call) => `rm.${call};`)];
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: [], lib: ['es2022'] };
  const site = project({
    files: {
      ...BASE,
      'node_modules/assetry': { link: ROOT },
      'app.mts': lines.join('\n'),
      'tsconfig.json': { compilerOptions },
    },
  });
  const refused = async () => {
    const { stdout } = await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
      cwd: site.root,
    });
    return [...stdout.matchAll(/^(\S+)\((\d+),/gm)].map(([, file, line]) =>
      file === 'app.mts' ? lines[line - 1] : file,
    );
  };
  expect(await refused()).toEqual([]);
  await site.ok('types');
  expect(await refused()).toEqual(WRONG.map((call) => `rm.${call};`));
});

it('tells with --check whether the file is current, whatever its line ends', async () => {
  const site = project({ files: BASE });
  const args = ['types', '--out', 'src/env.d.ts'];
  await site.refuses([...args, '--check'], /missing or out of date/);
  await site.ok(...args);
  writeFiles(site.root, {
    'src/env.d.ts': readFileSync(join(site.root, 'src/env.d.ts'), 'utf8').replaceAll('\n', '\r\n'),
  });
  await site.ok(...args, '--check');
  site.write(release({ version: '4.0.0' }));
  await site.refuses([...args, '--check'], /out of date/);
});

it('does not overwrite a file that a person wrote', () =>
  project({ files: { ...BASE, 'assetry-env.d.ts': 'declare const mine: 1;' } }).refuses(
    ['types'],
    /--force/,
  ));
