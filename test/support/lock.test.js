import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { withLock } from '../../src/support/lock.js';
import { assetry, assetryProcess, CLI } from '../helpers/command.js';
import { askFetch } from '../helpers/delivery.js';
import { folderWith, under, writeFiles } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, snapshot, umd } from '../helpers/npm-packages.js';
import { namesIn } from '../helpers/published.js';

// Above the highest process id of any system.
const NO_PID = 2 ** 30;
const hiddenIn = (folder) => Object.keys(snapshot(folder)).filter((path) => path.includes('.assetry-'));
const expire = (path) => utimesSync(path, 1, 1);

/** A project with lib@1.0.0, and a `cdn --verify` that holds the base's lock until `answer` is called. */
async function lockedProject(files) {
  const site = project({ files });
  await site.add(npmPackage('lib@1.0.0', {}, { 'dist/lib.js': umd('lib') }));
  let onRequest;
  const requested = new Promise((resolve) => {
    onRequest = resolve;
  });
  const origin = await listen((_request, response) => onRequest(response));
  const args = [CLI, 'cdn', 'npm/lib', '--url', `${origin}/{path}`, '--verify'];
  const holder = spawn(process.execPath, args, { cwd: site.root });
  onTestFinished(() => holder.kill('SIGKILL'));
  const ended = Promise.all([once(holder, 'exit'), holder.stderr.toArray()]);
  const response = await requested;
  const answer = () => response.writeHead(200, { 'access-control-allow-origin': '*' }).end(umd('lib'));
  return { site, holder, ended, answer };
}

describe('the lock', () => {
  it('lets commands that race for a killed one’s lock decide one after the other', async () => {
    const versions = ['1.3.0', '1.1.0', '1.2.0'];
    const folders = versions.map((version) => under(version, npmPackage(`lib@${version}`)));
    const { site, holder, ended } = await lockedProject(Object.assign({}, ...folders));
    const runs = versions.map((version) => assetryProcess(site.root, ['add', `./${version}`]));
    holder.kill('SIGKILL');
    await ended;
    expect((await Promise.all(runs)).map(({ status }) => status)).toEqual([0, 0, 0]);
    expect(site.read('npm/lib/etc/lib-1.json.dist').version).toBe('1.3.0');
    await site.ok('validate', '--strict');
    expect(hiddenIn(site.root)).toEqual([]);
  });

  it('makes a command wait for another process, and then see what that wrote', async () => {
    const { site, answer } = await lockedProject();
    let release = answer;
    const names = await withLock(
      site.base,
      () => readdirSync(join(site.base, 'npm/lib/etc')),
      () => {
        release();
        release = () => {};
      },
    );
    expect(names).toContain('lib-1.0.0.json');
  });

  it('keeps a holder that stalled and was taken for dead from writing', async () => {
    const { site, holder, ended, answer } = await lockedProject();
    holder.kill('SIGSTOP');
    const [lock] = hiddenIn(site.base);
    // A heartbeat that was already on its way may still arrive.
    await withLock(
      site.base,
      () => {},
      () => expire(join(site.base, lock)),
    );
    await site.ok('remove', 'npm/lib');
    holder.kill('SIGCONT');
    answer();
    const [[status], stderr] = await ended;
    expect([status, stderr.join('')]).toEqual([
      1,
      expect.stringMatching(/vendor: .*lost its lock.*Run it again/),
    ]);
    expect(snapshot(site.base)).toEqual({});
  });

  it.each([
    ['another container, whose process is unknown here', `.assetry-lock-${NO_PID}-0123456789ab-0/0`],
    ['another container, whose process has our id', `.assetry-lock-${process.pid}-0123456789ab-0/0`],
    ['version 0.1.0', '.assetry-lock'],
  ])('waits for a lock of %s, until it expires', async (_, file) => {
    const folder = folderWith({ [file]: `${NO_PID} elsewhere` });
    let waits = 0;
    await withLock(
      folder,
      () => {},
      () => ++waits === 2 && expire(join(folder, file.split('/')[0])),
    );
    expect([waits, readdirSync(folder)]).toEqual([2, []]);
  });

  it('is renewed for as long as its job runs', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const folder = folderWith();
    await withLock(folder, async () => {
      const lock = join(folder, readdirSync(folder)[0]);
      expire(lock);
      vi.advanceTimersToNextTimer();
      await vi.waitFor(() => expect(statSync(lock).mtimeMs).toBeGreaterThan(1000), { timeout: 60_000 });
    });
    expect(vi.getTimerCount()).toBe(0);
  });

  it('holds between calls in one process', async () => {
    const path = join(folderWith({ count: '0' }), 'count');
    const increase = async (lock) => {
      const count = Number(readFileSync(path, 'utf8'));
      await nextTurn();
      await lock.write([{ path, content: `${count + 1}` }]);
    };
    await Promise.all(Array.from({ length: 8 }, () => withLock(dirname(path), increase)));
    expect([readFileSync(path, 'utf8'), readdirSync(dirname(path))]).toEqual(['8', ['count']]);
  });

  it('is neither served nor published, nor is what is staged in it', async () => {
    const config = { namespaces: { APP: { url: '/app', dir: 'public' } } };
    const root = folderWith({ 'assetry.config.json': config, 'public/a.png': 'a' });
    const assets = new ResourceServer(Site.load(join(root, 'assetry.config.json')));
    const whileStaging = async (staged) => {
      writeFiles(staged, { 'b.png': 'b' });
      const url = `/app${staged.slice(join(root, 'public').length)}/b.png`;
      expect((await askFetch(assets, url)).status).toBe(404);
      await assetry(root, ['publish', 'out']);
    };
    await withLock(join(root, 'public'), (lock) =>
      lock.write([{ path: join(root, 'public/b'), content: whileStaging }]),
    );
    expect(namesIn(join(root, 'out'))).toEqual(['app/a.png']);
  });

  it('is not needed on a read-only disk by a command that has nothing to change', async () => {
    const site = project({ files: under('lib', npmPackage('lib@1.0.0')) });
    await site.ok('add', './lib');
    await site.ok('types');
    failWith('mkdirSync', 'EROFS', (path) => path.startsWith(site.root));
    await site.ok('add', './lib');
    await site.ok('types');
    await site.refuses(['remove', 'npm/lib'], /vendor: cannot write \(EROFS/);
  });

  it.each([
    [['remove', 'npm/lib'], /vendor is not a folder/],
    [['cdn', 'npm/lib', '--off'], /npm\/lib/],
    [['types', '--out', 'a/b/env.d.ts'], /vendor is not a folder/],
    [['add', './lib', '--file', 'none.js', '--base', 'a/b'], /none\.js/],
  ])('leaves no folder behind when %j fails', (args, message) =>
    project({ files: under('lib', npmPackage('lib@1.0.0')) }).refuses(args, message),
  );
});
