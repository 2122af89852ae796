// Follows docs/tutorial.md in an empty folder, with the real npm, and looks at the site after each start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { ask } from '../helpers/delivery.js';
import { blocksOf } from '../helpers/doc-blocks.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { DOCUMENTED, freePort, startNginx } from '../helpers/nginx.js';
import { packInto, succeed } from '../helpers/packed.js';

const visit = useBrowser();
const PATIENTLY = { timeout: 60_000 };
const [TEAL, CRIMSON] = ['rgb(0, 128, 128)', 'rgb(220, 20, 60)'];

const colourOf = (page) => page.evaluate(() => getComputedStyle(document.querySelector('h1')).color);

/** Runs a line that starts the app, and gives the function that stops it. */
async function start(line, cwd, origin) {
  const app = spawn('bash', ['-c', `exec env ${line}`], { cwd, stdio: 'ignore' });
  const ended = once(app, 'exit');
  const stop = () => {
    app.kill();
    return ended;
  };
  onTestFinished(stop);
  await expect.poll(async () => (await ask(origin, '/')).status, PATIENTLY).toBe(200);
  return stop;
}

async function expectWorkingSite(origin) {
  const { page, failures, errors } = await visit(origin);
  await page.click('#count');
  expect(await page.textContent('#count')).toBe('Clicked 1 times');
  expect(await page.title()).toBe('Hello');
  expect(await colourOf(page)).toBe(TEAL);
  expect(await page.evaluate('bootstrap.Modal.VERSION')).toMatch(/^5\./);
  expect([...failures, ...errors]).toEqual([]);
  return page;
}

/** The table of step 5. */
async function tryEdits(page, project) {
  const [styles, view] = ['styles/site.scss', 'views/home.njk'];
  const saved = Object.fromEntries(
    [styles, view].map((name) => [name, readFileSync(join(project, name), 'utf8')]),
  );
  const edit = (name, from, to) => writeFiles(project, { [name]: saved[name].replace(from, to) });

  edit(styles, 'teal', 'crimson');
  await expect.poll(() => colourOf(page), PATIENTLY).toBe(CRIMSON);
  expect(await page.textContent('#count')).toBe('Clicked 1 times');

  edit(styles, 'color: $accent', 'color: $acent');
  await page.getByText('site.scss:4').first().waitFor();
  writeFiles(project, { [styles]: saved[styles] });
  await expect.poll(() => colourOf(page), PATIENTLY).toBe(TEAL);

  const alerts = [];
  page.on('dialog', (dialog) => alerts.push(dialog.message()) && dialog.dismiss());
  edit(view, '<h1>', '<script>alert(1)</script><h1>');
  await page.getByText('inlineScript').first().waitFor();
  expect(alerts).toEqual([]);
  edit(view, '<h1>', "{{ page.inlineScript('alert(1)') }}<h1>");
  await expect.poll(() => alerts, PATIENTLY).toContain('1');
  await page.close();
  writeFiles(project, saved);
}

it('leads from an empty folder to a site behind nginx', { timeout: 400_000 }, async () => {
  const root = folderWith();
  const project = join(root, 'shop');
  for (const folder of [project, join(root, 'assetry')]) mkdirSync(folder);
  await packInto(join(root, 'assetry'));
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', NODE_ENV: undefined };
  const stages = [];

  for (const { language, file, code } of blocksOf('docs/tutorial.md')) {
    if (file) writeFiles(project, { [file]: code.replace('8080', port) });
    if (language !== 'sh') continue;
    for (const line of code.trim().split('\n')) {
      const [, stage] = /^NODE_ENV=(\w+) node /.exec(line) ?? [];
      if (!stage) {
        await succeed(project, 'bash', ['-c', line], { env });
        continue;
      }
      stages.push(stage);
      const stop = await start(line, project, origin);
      const page = await expectWorkingSite(origin);
      if (stage === 'development') await tryEdits(page, project).finally(stop);
    }
  }

  expect(stages).toEqual(['development', 'production']);
  expect(['sass', 'esbuild'].filter((name) => existsSync(join(project, 'node_modules', name)))).toEqual([]);
  const configuration = DOCUMENTED.replaceAll('/srv/www', join(project, 'www'));
  await expectWorkingSite(await startNginx(root, configuration, { app: origin }));
});
