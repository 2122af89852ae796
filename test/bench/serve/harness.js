import assert from 'node:assert/strict';
import { execFile, fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

/** Starts one of the servers in contender.js. It ends with this process at the latest. */
export async function start(name, settings) {
  const script = join(import.meta.dirname, 'contender.js');
  const child = fork(script, [name, JSON.stringify(settings)], { execArgv: ['--expose-gc'] });
  const onExit = () => {
    throw new Error(`The server ${name} has ended.`);
  };
  child.on('exit', onExit);
  const [port] = await once(child, 'message');
  return {
    origin: `http://127.0.0.1:${port}`,
    /** Its memory, handles and processor time, after a garbage collection if `collect` is set. */
    async usage(collect = false) {
      child.send(collect);
      return (await once(child, 'message'))[0];
    },
    stop: () => child.off('exit', onExit).disconnect(),
  };
}

/** Runs wrk for a second. Other work on the machine disturbs the rate by the server's processor time least. */
export async function load(server, path, headers = {}) {
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const before = await server.usage();
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    '-c32',
    '-d1s',
    ...flags,
    server.origin + path,
  ]);
  assert.doesNotMatch(stdout, /Non-2xx|Socket errors/);
  const seconds = (await server.usage()).seconds - before.seconds;
  const count = Number(/(\d+) requests in/.exec(stdout)[1]);
  return {
    count,
    perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    perProcessorSecond: count / seconds,
  };
}

export async function request(url, options = {}) {
  const [response] = await once(get(url, options), 'response');
  return response;
}

export async function bodyOf(response) {
  return Buffer.concat(await response.toArray());
}

export function put(folder, name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Declares `acme/NAME/NAME.js`, and gives its URL. */
export function declare(base, name, hex) {
  const srcurl = `/js/${name}-1.0.0.js`;
  const descriptor = {
    name,
    version: '1.0.0',
    license: [{ name: 'MIT', url: 'https://opensource.org/license/mit' }],
    mime: 'text/javascript',
    filepath: `acme/${name}/${name}.js`,
    checksum: `sha256:${hex}`,
    srcurl,
  };
  put(base, `acme/${name}/etc/${name}-1.0.0.json.dist`, JSON.stringify(descriptor));
  return srcurl;
}

/** Runs `task` for 0 up to `count`, `width` at a time. */
export async function inParallel(count, width, task) {
  let next = 0;
  const worker = async () => {
    while (next < count) await task(next++);
  };
  await Promise.all(Array.from({ length: width }, worker));
}
