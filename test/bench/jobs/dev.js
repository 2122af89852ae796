// From the save of a file to the change in Chromium, beside Vite's development server.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { findChromium } from '../../helpers/browser.js';
import { interleave, median, ROOT, reportRatio, reportValue, scratch } from '../measure.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const rules = (name) =>
  times(12, (n) => `.${name}-${n} { padding: ${n}px; &:hover > a { margin: ${n * 2}px } }`).join('\n');
/** Each holds a number that starts with 7000, which the page shows. */
const EDITED = { stylesheet: 'styles/_part0.scss', imported: 'src/widget.scss', script: 'src/0/part0.ts' };

function makeSite(modules) {
  const root = scratch();
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  };
  const pathOf = (n) => `${Math.floor(n / 20)}/part${n}`;
  for (let n = 0; n < modules; n++) {
    const steps = times(
      8,
      (step) => `function step${step}(count: number): string {\n  return \`${n}: \${count * ${step}}\`;\n}`,
    );
    write(
      `src/${pathOf(n)}.ts`,
      `${steps.join('\n')}\nexport default [${n || 7000}, ${times(8, (step) => `step${step}`)}];\n`,
    );
  }
  const imports = times(modules, (n) => `import part${n} from './${pathOf(n)}';\n`).join('');
  const shown = `window.parts = [${times(modules, (n) => `part${n}`)}];\nwindow.script = part0[0];\n`;
  write('src/main.ts', `${imports}import './widget.scss';\n${shown}`);
  write(EDITED.imported, `body { --imported: 7000 }\n${rules('widget')}`);
  for (let n = 0; n < 10; n++)
    write(`styles/_part${n}.scss`, `${n ? '' : 'body { --stylesheet: 7000 }\n'}${rules(`part${n}`)}`);
  write('styles/main.scss', times(10, (n) => `@use 'part${n}';\n`).join(''));
  write(
    'assetry.config.json',
    JSON.stringify({ bundles: { app: { css: './styles/main.scss', js: './src/main.ts' } } }),
  );
  write(
    'index.html',
    '<!doctype html><link rel="stylesheet" href="/styles/main.scss"><body><script type="module" src="/src/main.ts"></script>',
  );
  mkdirSync(join(root, 'node_modules'));
  for (const name of ['esbuild', 'sass'])
    symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

/** Runs in each page, and tells of each value as soon as it changes. */
function report() {
  const known = {};
  setInterval(() => {
    const style = document.body && getComputedStyle(document.body);
    const values = {
      script: window.script,
      stylesheet: style?.getPropertyValue('--stylesheet'),
      imported: style?.getPropertyValue('--imported'),
    };
    for (const [name, value] of Object.entries(values)) {
      if (value && value !== known[name]) window.seen(`${name} ${value}`, Date.now());
      known[name] = value;
    }
  }, 4);
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
let edits = 0;

async function start(kind, modules) {
  const root = makeSite(modules);
  const child = fork(join(import.meta.dirname, `../dev/${kind}.js`), {
    cwd: root,
    execArgv: ['--expose-gc'],
  });
  process.on('exit', () => child.kill());
  const [port] = await once(child, 'message');
  const page = await browser.newPage();
  const waiting = new Map();
  const sighting = (what) => new Promise((resolve) => waiting.set(what, resolve));
  await page.exposeFunction('seen', (what, time) => waiting.get(what)?.(time));
  await page.addInitScript(report);
  await Promise.all([sighting('script 7000'), page.goto(`http://127.0.0.1:${port}/`)]);
  return {
    page,
    ask: async (...question) => child.send(question) && (await once(child, 'message'))[0],
    stop: () => page.close().then(() => child.kill()),
    saving: (name) => async () => {
      await sleep(400);
      const [path, value] = [join(root, EDITED[name]), `7000${++edits}`];
      const text = readFileSync(path, 'utf8').replace(/7000\d*/, value);
      const [seen, started] = [sighting(`${name} ${value}`), Date.now()];
      writeFileSync(path, text);
      return (await seen) - started;
    },
  };
}

const [ours, vite, large] = [await start('app', 200), await start('vite', 200), await start('app', 2000)];
for (const [name, label, atMost] of [
  ['stylesheet', 'a Sass partial', 1.25],
  ['imported', 'Sass that a script imports', 1.25],
  ['script', 'a module', 1],
]) {
  const contenders = {
    ours: ours.saving(name),
    vite: vite.saving(name),
    ...(name !== 'script' && { large: large.saving(name) }),
  };
  const took = await interleave(contenders, 15);
  reportRatio(`${label}, among 200 modules, against Vite`, took.ours, took.vite, { atMost });
  if (took.large) reportRatio('  among 2,000 modules, against 200', took.large, took.ours, { atMost: 1.1 });
  reportValue('  from the save to the change', median(took.ours), 'ms');
}
await vite.stop();

await sleep(2000);
const before = [await ours.ask('cpu'), await large.ask('cpu')];
await sleep(15_000);
reportValue(
  'idle with a page open, 200 modules',
  ((await ours.ask('cpu')) - before[0]) / 150,
  '% of a core',
  { atMost: 2 },
);
reportValue('  2,000 modules', ((await large.ask('cpu')) - before[1]) / 150, '% of a core', { atMost: 2 });
await large.stop();

await ours.page.close();
reportValue(
  'heap and buffers after 1,000 rebuilds',
  await ours.ask('growth', Object.values(EDITED), 1000),
  'MiB more',
  { atMost: 20 },
);
await ours.stop();
await browser.close();
