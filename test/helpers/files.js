import { createHash } from 'node:crypto';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');

/** Writes files under a folder. A value is text, bytes, `{ link }` for a symbolic link, or else JSON. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === 'string' || content instanceof Uint8Array) writeFileSync(path, content);
    else if (content.link) symlinkSync(content.link, path);
    else writeFileSync(path, JSON.stringify(content, null, 2));
  }
  return folder;
}

/** A temporary folder with these files, which the caller removes. */
export function makeFolder(files = {}) {
  return writeFiles(realpathSync(mkdtempSync(join(tmpdir(), 'assetry-'))), files);
}

export function removeFolder(folder) {
  rmSync(folder, { recursive: true, force: true });
}

/** A temporary folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = makeFolder(files);
  onTestFinished(() => removeFolder(folder));
  return folder;
}

export function readCases(name) {
  return JSON.parse(readFileSync(join(ROOT, 'test/cases', `${name}.json`), 'utf8'));
}

export function integrityOf(content, algorithm = 'sha384') {
  return `${algorithm}-${createHash(algorithm).update(content).digest('base64')}`;
}

/** A descriptor of `lib` 1.0.0 with `fields` laid over it; null removes a field. */
export function descriptor(fields = {}) {
  const all = {
    name: 'lib',
    version: '1.0.0',
    license: [{ name: 'MIT', url: 'https://opensource.org/license/mit' }],
    mime: 'text/javascript',
    srcurl: '/js/lib.js',
    ...fields,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== null));
}

/** The files of one release of `acme/NAME` in a base: its content and its `.json.dist`. */
export function release({ name = 'lib', version = '1.0.0', variant, kind = 'js', content, ...fields } = {}) {
  const stem = `${name}-${version}${variant ? `-${variant}` : ''}`;
  const bytes = content ?? `/* ${stem} */\n`;
  const filepath = `acme/${name}/${kind}/${stem}.${kind}`;
  return {
    [filepath]: bytes,
    [`acme/${name}/etc/${stem}${kind === 'css' ? '.css' : ''}.json.dist`]: descriptor({
      name,
      version,
      mime: kind === 'css' ? 'text/css' : 'text/javascript',
      checksum: integrityOf(bytes),
      filepath,
      srcurl: `/${kind}/${stem}.${kind}`,
      ...fields,
    }),
  };
}

/** The same files inside a folder. */
export function under(folder, files) {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
}

/** The error that a function throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
