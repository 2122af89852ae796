import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import { expect } from 'vitest';
import { assetry, assetryProcess } from './command.js';
import { folderWith, writeFiles } from './files.js';

/** A UMD build that sets a global, and names some packages in its wrapper. */
export function umd(name, needs = []) {
  const required = needs.map((need) => `require('${need}')`).join(', ');
  return `(function (root, factory) {
  if (typeof exports === 'object') module.exports = factory(${required});
  else if (typeof define === 'function' && define.amd) define(${JSON.stringify(needs)}, factory);
  else root[${JSON.stringify(name)}] = factory();
})(this, function () { return {}; });\n`;
}

/** The files of a package `name@version`. Without others, it has a UMD build and its minified twin. */
export function npmPackage(spec, manifest = {}, files = undefined) {
  const [, name, version] = /^(.+)@(.+)$/.exec(spec);
  const stem = `dist/${name.split('/').at(-1)}`;
  return {
    'package.json': JSON.stringify({ name, version, license: 'MIT', ...manifest }),
    ...(files ?? { [`${stem}.js`]: umd(spec), [`${stem}.min.js`]: `window.lib=${JSON.stringify(spec)};` }),
  };
}

/** One entry of a tar archive, with any header. */
export function tarEntry(path, content = '', header = {}) {
  const bytes = Buffer.from(content);
  const block = Buffer.alloc(512);
  new Header({ path, mode: 0o644, size: bytes.length, type: 'File', mtime: new Date(0), ...header }).encode(
    block,
  );
  return Buffer.concat([block, bytes, Buffer.alloc(-bytes.length & 511)]);
}

export function tarball(files, moreEntries = []) {
  const entries = Object.entries(files).map(([path, content]) => tarEntry(`package/${path}`, content));
  return gzipSync(Buffer.concat([...entries, ...moreEntries, Buffer.alloc(1024)]), { level: 1 });
}

/** Every file under a folder, hidden ones too, with the hash of its bytes. */
export function snapshot(folder) {
  const paths = readdirSync(folder, { recursive: true }).sort();
  const state = (path) =>
    statSync(path).isFile() ? createHash('sha1').update(readFileSync(path)).digest('hex') : 'folder';
  return Object.fromEntries(paths.map((path) => [path, state(join(folder, path))]));
}

/**
 * A temporary project, with short ways to run commands in it and to look at its base.
 * With NODE_OPTIONS in `env`, each command gets a process of its own.
 */
export function project({ files = {}, env = {} } = {}) {
  const root = folderWith(files);
  const base = join(root, 'vendor');
  const run = (...args) => (env.NODE_OPTIONS ? assetryProcess : assetry)(root, args, { env });
  const ok = async (...args) => {
    const result = await run(...args);
    expect(result.status, result.stderr + result.stdout).toBe(0);
    return result;
  };
  return {
    root,
    base,
    run,
    ok,
    /** Adds a package from a folder, and expects that to work. */
    add: (content, ...flags) => ok('add', folderWith(content), ...flags),
    json: async (...args) => JSON.parse((await run(...args, '--format', 'json')).stdout),
    read: (path) => JSON.parse(readFileSync(join(base, path), 'utf8')),
    write: (content) => writeFiles(base, content),
    edit(path, fields) {
      writeFileSync(join(base, path), JSON.stringify({ ...this.read(path), ...fields }));
    },
    files: (folder = '') =>
      Object.entries(snapshot(join(base, folder)))
        .filter(([, state]) => state !== 'folder')
        .map(([path]) => path),
    /** Expects a command to fail with a message, and to leave the project as it was. */
    async refuses(args, message, status = 1) {
      const before = snapshot(root);
      const result = await run(...args);
      expect(result.stderr).toMatch(message);
      expect(result.stderr).not.toMatch(/^\s+at /m);
      expect(result.status).toBe(status);
      expect(snapshot(root)).toEqual(before);
    },
    /** The path in its package of each file, by kind and reference. */
    async picks() {
      const rows = await this.json('list');
      return Object.fromEntries(
        rows.map(({ kind, reference, url }) => [
          `${kind} ${reference}`,
          decodeURIComponent(url).split('/').slice(5).join('/'),
        ]),
      );
    },
  };
}
