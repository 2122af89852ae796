// A fault of the process or of the installation must come out as itself, never as an answer about a file.
import { chmodSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { TwigFormulaLoader } from 'assetry/templates';
import Twig from 'twig';
import { describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { folderWith, integrityOf, ROOT, release, under } from '../helpers/files.js';

const VENDOR = under('vendor', {
  ...release({ content: 'lib', checksum: `${integrityOf('lib', 'sha256')} ${integrityOf('lib')}` }),
  ...release({ version: '2.0.0' }),
  ...release({ name: 'other' }),
  'acme/lib/assets/a.css': 'a {}',
  'acme/lib/assets/b.css': 'b {}',
  'acme/lib/css/named.css': 'a { background: url(a.png) }',
  'acme/lib/css/a.png': 'png',
});

/** Runs `setUp` and then each call in a new process, and gives the calls' results or their errors' codes. */
async function outcomes(cwd, setUp, calls, dist = join(ROOT, 'dist')) {
  const program = `
    const { ResourceManager, Site, validate } = require(${JSON.stringify(join(dist, 'index.cjs'))});
    const rm = new ResourceManager('vendor');
    const script = rm.requireJavaScript('acme', 'lib', 'lib', 1);
    const outcome = (call) => { try { return String(call()); } catch (error) { return error.code; } };
    ${setUp}
    fs.writeSync(1, JSON.stringify([${calls.map((call) => `outcome(() => ${call})`)}]));`;
  const limited = ['-c', 'ulimit -n 64; exec "$0" -e "$1"', process.execPath, program];
  const { stdout, stderr } = await run('sh', limited, { cwd, env: { NODE_PATH: '' } });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe('a process that has run out of file handles', () => {
  const calls = [
    'script.validateFile()',
    "rm.getJavaScript('acme', 'lib', 'lib', 2).getSrcAttribute()",
    "rm.getJavaScript('acme', 'other', 'other', 1).getSrcAttribute()",
    "rm.getFile('vendor://acme/lib/assets/b.css').getMimeType()",
  ];

  it('throws that, and answers rightly once it has handles again', async () => {
    const setUp = `
      script.validateFile();
      const held = [];
      const hold = () => { for (;;) held.push(fs.openSync('.', 'r')); };
      const free = () => held.forEach((handle) => fs.closeSync(handle));`;
    const results = await outcomes(folderWith(VENDOR), setUp, ['hold()', ...calls, 'free()', ...calls]);
    expect(results.slice(0, 5)).toEqual(Array(5).fill('EMFILE'));
    expect(results.slice(6)).toEqual(['true', '/js/lib-2.0.0.js', '/js/other-1.0.0.js', 'text/css']);
  });
});

it('throws where a dependency is missing, and blames no range, file or stylesheet', async () => {
  const app = folderWith(VENDOR);
  const filter = (path) => !/(?:inlined-ssri\.cjs|types)$/.test(path);
  cpSync(join(ROOT, 'dist'), join(app, 'dist'), { recursive: true, filter });
  const calls = [
    "rm.getJavaScript('acme', 'lib', 'lib', '^1')",
    'script.validateFile()',
    "validate(['vendor'])",
    "new Site({ bundles: { a: { css: 'vendor://acme/lib/css/named.css' } } }).page().add('a').render()",
  ];
  expect(await outcomes(app, '', calls, join(app, 'dist'))).toEqual(calls.map(() => 'MODULE_NOT_FOUND'));
});

it('throws where a dependency is forbidden, and does not call the file corrupt', async () => {
  const app = folderWith(VENDOR);
  chmodSync(app, 0o755);
  cpSync(join(ROOT, 'dist'), join(app, 'dist'), { recursive: true });
  chmodSync(join(app, 'dist/inlined-ssri.cjs'), 0);
  const setUp = 'if (process.geteuid() === 0) process.seteuid(65534);';
  expect(await outcomes(app, setUp, ['script.validateFile()'], join(app, 'dist'))).toEqual(['EACCES']);
});

it('lets no later base answer for one that is forbidden', async () => {
  const app = folderWith({ ...VENDOR, ...under('overrides', release({ srcurl: '/patched.js' })) });
  chmodSync(app, 0o755);
  const setUp = `
    fs.chmodSync('overrides/acme', 0);
    if (process.geteuid() === 0) process.seteuid(65534);`;
  const call = "new ResourceManager(['overrides', 'vendor']).requireJavaScript('acme', 'lib', 'lib', 1)";
  const results = await outcomes(app, setUp, [call]);
  chmodSync(join(app, 'overrides/acme'), 0o755);
  expect(results).toEqual(['ERR_UNREADABLE']);
});

it('blames no template for a fault of the engine', () => {
  const engine = Twig.factory();
  engine.extend((lexer) => {
    lexer.token.definitions = null;
  });
  const resource = { path: 'a.twig', getContent: () => '{% image "a.png" %}' };
  expect(() => new TwigFormulaLoader(engine).load(resource)).toThrow(TypeError);
});
