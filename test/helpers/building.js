import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { runInNewContext } from 'node:vm';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { build } from 'assetry/pipeline';
import { folderWith, ROOT } from './files.js';

/** A project with these files and one bundle, `app`. */
export function projectWith(files, app, config = {}) {
  return folderWith({
    'assetry.config.json': { ...config, bundles: { ...(app && { app }), ...config.bundles } },
    ...files,
  });
}

/** Makes packages that the tests have installed available to a project. */
export function linkPackages(root, ...names) {
  for (const name of names) {
    const path = join(root, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), path, 'junction');
  }
  return root;
}

/** What the last build left: its manifest, and the outputs that get a tag with their text. */
export function lastBuild(root) {
  const outDir = join(root, 'public/build');
  const read = (file) => readFileSync(join(outDir, file), 'utf8');
  const manifest = JSON.parse(read('manifest.json'));
  const outputs = Object.entries(manifest.outputs)
    .filter(([key]) => !key.startsWith('file '))
    .flatMap(([, list]) => list.map((output) => ({ ...output, text: read(output.file) })));
  const [js, css] = ['.js', '.css'].map((ending) => outputs.filter(({ file }) => file.endsWith(ending)));
  return { root, outDir, manifest, read, outputs, js, css };
}

export async function buildIn(root, options) {
  const result = await build(root, options);
  return { ...result, ...lastBuild(root) };
}

/** Builds the bundle `app` from these files. */
export function built(files, app, options) {
  return buildIn(projectWith(files, app), options);
}

export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('Nothing was thrown.')),
    (error) => error,
  );
}

/** Runs scripts one after the other as a page would, and gives their global object. */
export function runScripts(scripts, globals = {}) {
  const window = { log: [], ...globals };
  for (const script of scripts) runInNewContext(script.text ?? String(script), window);
  return window;
}

/** `file:line` of what stands at the first occurrence of a text in an output. */
export function originOf({ read }, { file, text }, needle) {
  const map = new TraceMap(read(join(dirname(file), /sourceMappingURL=(\S+)/.exec(text)[1])));
  const lines = text.slice(0, text.indexOf(needle)).split('\n');
  const { source, line } = originalPositionFor(map, { line: lines.length, column: lines.at(-1).length });
  return `${source?.replace(/^(\.\.\/)+/, '')}:${line}`;
}

/** All files below a folder, with their bytes in base64. */
export function snapshotOf(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    files.map((path) => [relative(folder, path).split(sep).join('/'), readFileSync(path, 'base64')]),
  );
}
