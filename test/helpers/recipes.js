// Carries out a page of docs/recipes/ as its reader would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { ask } from './delivery.js';
import { blocksOf } from './doc-blocks.js';
import { folderWith, makeFolder, ROOT, removeFolder, writeFiles } from './files.js';
import { freePort } from './nginx.js';
import { packInto, succeed } from './packed.js';

const NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

/** The names of the registry's packages in the `npm install` lines. */
function packagesIn(blocks) {
  return blocks
    .flatMap(({ code }) => code.match(/(?<=^npm install ).*/gm) ?? [])
    .flatMap((words) => words.split(' '))
    .filter((word) => !/^[-.]/.test(word));
}

export function shell(cwd, line, env) {
  return succeed(cwd, 'sh', ['-ec', line], { env: { ...NPM, ...env } });
}

/**
 * Installs the tarball and the packages of all recipes once. The returned function follows a recipe in a new project,
 * from which only the packages that the recipe names can be imported. It gives the folder, the origin that stands
 * for port 8080, and the command that starts the app.
 */
export function useRecipes() {
  const shared = makeFolder({ 'package.json': {} });
  let tarball;
  afterAll(() => removeFolder(shared));
  beforeAll(async () => {
    tarball = await packInto(shared);
    const names = new Set(
      readdirSync(join(ROOT, 'docs/recipes')).flatMap((page) => packagesIn(blocksOf(`docs/recipes/${page}`))),
    );
    await shell(shared, `npm install ./${tarball} ${[...names].join(' ')}`);
  });

  function linkPackages(cwd, names) {
    const links = ['.bin', 'assetry', ...names].map((name) => join('node_modules', name));
    writeFiles(cwd, Object.fromEntries(links.map((path) => [path, { link: join(shared, path) }])));
  }

  return async function follow(page, heading) {
    const blocks = blocksOf(`docs/recipes/${page}`, heading);
    const [cwd, port] = [folderWith({ 'package.json': {} }), await freePort()];
    // A recipe that names the tarball needs a lock file, so it gets an install of its own.
    const installsItself = blocks.some(({ code }) => /^npm install .*\.tgz/m.test(code));
    if (installsItself) cpSync(join(shared, tarball), join(cwd, tarball));
    else linkPackages(cwd, packagesIn(blocks));

    let start;
    for (const { language, file, runs, code } of blocks) {
      const onLoopback = code.replace('listen(8080)', "listen(8080, '127.0.0.1')");
      if (file) writeFiles(cwd, { [file]: onLoopback.replaceAll('8080', port) });
      if (runs) start = ['node', file];
      for (const line of language === 'sh' ? code.trim().split('\n') : []) {
        if (line.startsWith('node ')) start = line.split(' ');
        else if (installsItself || !line.startsWith('npm install ')) await shell(cwd, line);
      }
    }
    return { cwd, origin: `http://127.0.0.1:${port}`, start };
  };
}

/** Starts a server, which runs until `stop()` or the test's end. `stderr` has what it has written there. */
export async function startServer({ cwd, origin, start: [program, ...args], env }) {
  // As a group of its own, it can be ended together with what it starts.
  const options = {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
    detached: true,
  };
  const child = spawn(program, args, options);
  const ended = once(child, 'close');
  const stop = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
    return ended;
  };
  const server = { stderr: '', stop };
  child.stderr.setEncoding('utf8').on('data', (text) => {
    server.stderr += text;
  });
  onTestFinished(stop);
  const answers = () =>
    ask(origin, '/').then(
      () => true,
      () => server.stderr,
    );
  await expect.poll(answers, { timeout: 60_000 }).toBe(true);
  return server;
}

/**
 * Carries out a Dockerfile without Docker: each stage is a folder, and its commands run on this machine's Node.
 * It gives the last stage's folder, environment and command.
 */
export async function buildImage(context) {
  const linesOf = (name) => readFileSync(join(context, name), 'utf8').split('\n').filter(Boolean);
  const ignored = linesOf('.dockerignore');
  const stages = new Map();
  let stage;

  function copy(words) {
    const from = words[0].startsWith('--from=') && stages.get(words.shift().slice('--from='.length));
    const target = join(stage.cwd, words.pop());
    const filter = (path) => !ignored.includes(relative(context, path));
    for (const source of words) {
      if (from) cpSync(join(from.root, source), target, { recursive: true, verbatimSymlinks: true });
      else if (source === '.') cpSync(context, target, { recursive: true, filter });
      else {
        const names = source.includes('*') ? globSync(source, { cwd: context }) : [source];
        for (const name of names) cpSync(join(context, name), join(target, basename(name)));
      }
    }
  }

  const instructions = {
    FROM([, , name]) {
      stage = { root: folderWith(), env: {} };
      stages.set(name, stage);
    },
    WORKDIR([path]) {
      stage.cwd = join(stage.root, path);
      mkdirSync(stage.cwd);
    },
    ENV: (pairs) => Object.assign(stage.env, Object.fromEntries(pairs.map((pair) => pair.split('=')))),
    COPY: copy,
    RUN: (words) => shell(stage.cwd, words.join(' '), stage.env),
    USER: ([user]) => Object.assign(stage, { user }),
    CMD: (words) => Object.assign(stage, { start: JSON.parse(words.join(' ')) }),
  };
  for (const [name, ...words] of linesOf('Dockerfile').map((line) => line.split(' ')))
    await instructions[name](words);
  return stage;
}
