// Takes a site of test/e2e/sites/ the whole way that a user does: from the tarball to production behind nginx.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { useBrowser } from './browser.js';
import { ask } from './delivery.js';
import { makeFolder, ROOT, removeFolder } from './files.js';
import { useFirefox } from './firefox.js';
import { DOCUMENTED, freePort, startNginx } from './nginx.js';
import { packInto, succeed } from './packed.js';

const CONFIG = 'assetry.config.json';
const QUIETLY = ['--prefer-offline', '--no-audit', '--no-fund'];
const PATIENTLY = { timeout: 60_000 };

/**
 * The site's folder has a package.json without assetry, and the config as its author left it after `init`, with the
 * prefix `/static`. Its app listens on 127.0.0.1 at `PORT`, and finds its public origin in `ORIGIN`. Its pages name an
 * icon, or Chromium logs a 404 for one.
 *
 * @param name The folder in test/e2e/sites/.
 * @param site.add Lists of arguments for `assetry add`.
 * @param site.start The arguments of `node` that start the app, or `{ development, production }`.
 * @param site.edit A save in development: in `file`, `from` becomes `to`, and then `shown(page)` must be true.
 * @param site.check Gets `{ page, origin, requests, stage, browser }` with the home page open, and asserts that it works.
 * @param site.deployment A new version while tabs are open. `edits` make it, `before(tab)` runs on the old version with
 *   the home page open, and `after(tab)` gets the same tab once the new version is live.
 * @param site.harmless Matches what a browser logs as an error about a library's own file, and goes on to use it.
 */
export function describeJourney(name, { add = [], start, edit, check, deployment, harmless }) {
  const errorsOf = (tab) => tab.errors.filter((text) => !harmless?.test(text));
  const browsers = Object.entries({ Chromium: useBrowser(), Firefox: useFirefox() });
  const root = makeFolder();
  const [source, project, release] = [
    join(ROOT, 'test/e2e/sites', name),
    join(root, 'project'),
    join(root, 'release'),
  ];
  const assetry = (...args) => succeed(project, join(project, 'node_modules/.bin/assetry'), args);
  afterAll(() => removeFolder(root));

  beforeAll(async () => {
    cpSync(source, project, { recursive: true, filter: (path) => path !== join(source, CONFIG) });
    await succeed(project, 'npm', ['install', `./${await packInto(project)}`, ...QUIETLY]);
    await assetry('init');
    expect(existsSync(join(project, CONFIG))).toBe(true);
    cpSync(join(source, CONFIG), join(project, CONFIG));
    for (const args of add) await assetry('add', ...args);
  });

  describe('in development, with no build', () => {
    it.each(browsers)('works in %s, and shows a save', async (browser, visit) => {
      const port = await freePort();
      const origin = `http://127.0.0.1:${port}`;
      const app = await startApp(project, start.development ?? start, 'development', port, origin);
      const tab = await openTab(visit, origin);
      await check({ ...tab, origin, stage: 'development', browser });
      // Leaving a page cuts its event stream.
      const failures = tab.failures.filter((url) => !url.endsWith('/@assetry/events'));
      expect([...failures, ...errorsOf(tab)]).toEqual([]);

      await tab.page.goto(origin);
      expect(await edit.shown(tab.page)).toBe(false);
      save(join(project, edit.file), edit);
      await expect.poll(() => edit.shown(tab.page), PATIENTLY).toBe(true);
      expect(app.stderr).not.toContain('Assetry');
    });
  });

  describe('in production, behind nginx', () => {
    beforeAll(async () => {
      await succeed(project, 'npm', ['run', 'build']);
      await assetry('validate', '--strict', '--site');
      await assetry('publish', join(root, 'www/static'));
      cpSync(project, release, { recursive: true, filter: (path) => basename(path) !== 'node_modules' });
      await succeed(release, 'npm', ['ci', '--omit=dev', '--omit=optional', ...QUIETLY]);
    });

    it('has no compiler installed', () => {
      const compilers = ['esbuild', 'sass', 'sass-embedded', 'typescript'];
      expect(compilers.filter((each) => existsSync(join(release, 'node_modules', each)))).toEqual([]);
    });

    it.each(browsers)('works in %s, and runs no injected script', async (browser, visit) => {
      const [port, appPort] = [await freePort(), await freePort()];
      const origin = `http://127.0.0.1:${port}`;
      const app = await startApp(release, start.production ?? start, 'production', appPort, origin);
      await startNginx(root, DOCUMENTED, { port, app: `http://127.0.0.1:${appPort}` });
      const tab = await openTab(visit, origin);
      await check({ ...tab, origin, stage: 'production', browser });
      expect([...tab.failures, ...errorsOf(tab)]).toEqual([]);
      expect(app.stderr).toBe('');

      await tab.page.goto(origin);
      const files = await tab.page.evaluate(filesOfPage);
      expect(files).not.toEqual([]);
      expect(
        files.filter(({ url, integrity }) => !url.startsWith(`${origin}/static/`) || !integrity),
      ).toEqual([]);
      expect(await tab.page.evaluate(runsInjectedScript)).toBe(false);
    });

    if (!deployment) return;
    it('keeps open tabs working through a deployment', { timeout: 600_000 }, async () => {
      const [port, appPort] = [await freePort(), await freePort()];
      const origin = `http://127.0.0.1:${port}`;
      const startFrom = (folder) =>
        startApp(folder, start.production ?? start, 'production', appPort, origin);
      const old = await startFrom(release);
      await startNginx(root, DOCUMENTED, { port, app: `http://127.0.0.1:${appPort}` });
      const tabs = [];
      for (const [, visit] of browsers) tabs.push(await openTab(visit, origin));
      for (const tab of tabs) await deployment.before(tab);

      for (const each of deployment.edits) save(join(project, each.file), each);
      await succeed(project, 'npm', ['run', 'build']);
      await assetry('publish', join(root, 'www/static'));
      await old.stop();
      const app = await startFrom(project);
      for (const tab of tabs) await deployment.after(tab);
      expect(tabs.flatMap((tab) => [...tab.failures, ...errorsOf(tab)])).toEqual([]);
      expect(app.stderr).toBe('');
    });
  });
}

/** Starts the app until the test ends or `stop()` is called, and gives what it writes to `stderr`. */
async function startApp(cwd, args, stage, port, origin) {
  const env = { ...process.env, NODE_ENV: stage, PORT: port, ORIGIN: origin };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  const app = { stderr: '' };
  child.stderr.setEncoding('utf8').on('data', (text) => {
    app.stderr += text;
  });
  const ended = once(child, 'exit');
  app.stop = () => {
    child.kill();
    return ended;
  };
  onTestFinished(app.stop);
  const status = () =>
    ask(`http://127.0.0.1:${port}`, '/').then(
      (response) => response.status === 200 || app.stderr,
      () => app.stderr,
    );
  await expect.poll(status, PATIENTLY).toBe(true);
  return app;
}

/** Opens a page whose `errors` also get each violation of the policy, which Firefox does not log for us. */
async function openTab(visit, url) {
  const tab = await visit('about:blank');
  const listen = () =>
    addEventListener('securitypolicyviolation', ({ violatedDirective, blockedURI, sourceFile }) =>
      console.error(`${violatedDirective} blocked ${blockedURI} in ${sourceFile}`),
    );
  await (tab.page.addInitScript?.(listen) ?? tab.page.evaluateOnNewDocument(listen));
  await tab.page.goto(url);
  return tab;
}

/** Edits a file until the test ends. */
function save(file, { from, to }) {
  const before = readFileSync(file, 'utf8');
  expect(before).toContain(from);
  onTestFinished(() => writeFileSync(file, before));
  writeFileSync(file, before.replace(from, to));
}

function filesOfPage() {
  return Array.from(document.querySelectorAll('script[src], link[rel=stylesheet]'), (tag) => ({
    url: tag.src || tag.href,
    integrity: tag.integrity,
  }));
}

function runsInjectedScript() {
  document.body.insertAdjacentHTML('beforeend', '<button onclick="window.injected = true"></button>');
  document.body.lastElementChild.click();
  document.body.append(Object.assign(document.createElement('script'), { text: 'window.injected = true' }));
  return window.injected === true;
}
