import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { buildIn, failureOf, projectWith, snapshotOf } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { askFetch } from '../helpers/delivery.js';
import { writeFiles } from '../helpers/files.js';

const APP = { js: './a.js', css: './a.css', filters: '?minify' };
const FILES = {
  'a.js': 'import { name } from "./data.json"; import note from "./note.txt";\n// A comment\nlog(name);',
  'data.json': { name: 'shop', key: 'SECRET-KEY' },
  'note.txt': 'SECRET-NOTE',
  'a.css': 'a { color: red }',
};

const project = (sourceMaps, config) =>
  projectWith(FILES, APP, { ...config, build: { sourceMaps, ...config?.build } });
const namesIn = (folder) => Object.keys(snapshotOf(folder));
const mapsIn = (folder) => namesIn(folder).filter((name) => name.includes('.map'));

function switchTo(root, sourceMaps) {
  const config = JSON.parse(readFileSync(join(root, 'assetry.config.json')));
  writeFiles(root, { 'assetry.config.json': { ...config, build: { sourceMaps } } });
}

async function statusOf(root, path) {
  return (await askFetch(new ResourceServer(Site.load(join(root, 'assetry.config.json'))), path)).status;
}

describe('public source maps', () => {
  it("hold the code's text and no data file's", async () => {
    const { files } = await buildIn(project());
    const all = files.map(({ bytes }) => bytes).join();
    expect(all).toContain('// A comment');
    expect(all).toContain('a { color: red }');
    expect(all).not.toContain('SECRET');
  });

  it('are one line of the report until the config decides, and no warning', async () => {
    const root = project();
    const { stdout, stderr } = await assetry(root, ['build']);
    expect([stdout.match(/^.*sources public.*build\.sourceMaps.*$/gm).length, stderr]).toEqual([1, '']);
    expect(JSON.parse((await assetry(root, ['build', '--format', 'json'])).stdout).warnings).toEqual([]);
    switchTo(root, 'public');
    expect((await assetry(root, ['build'])).stdout).not.toContain('sourceMaps');
  });

  it.each(['private', 'none'])('are withdrawn everywhere by a switch to %s', async (mode) => {
    const root = project('public', { namespaces: { ALL: { url: '/all', dir: 'public' } } });
    const { outDir, js } = await buildIn(root);
    await assetry(root, ['publish', 'www']);
    const [map] = mapsIn(outDir);
    const statuses = () =>
      Promise.all([`/build/${map}`, `/all/build/${map}`].map((path) => statusOf(root, path)));
    expect(await statuses()).toEqual([200, 200]);

    switchTo(root, mode);
    expect(await statuses()).toEqual([404, 404]);
    const next = await buildIn(root);
    expect(next.pruned).toContain(map);
    expect(next.outputs.map(({ text }) => text).join()).not.toContain('sourceMappingURL');
    await assetry(root, ['publish', 'www']);
    expect([mapsIn(outDir), mapsIn(join(root, 'www'))]).toEqual([[], []]);
    expect(namesIn(join(root, 'www/build'))).toContain(js[0].file);
    expect(existsSync(join(root, '.assetry-maps'))).toBe(mode === 'private');
  });
});

describe('private source maps', () => {
  it('are named after the URLs of their outputs, and hidden from git', async () => {
    const root = project('private');
    const { js, css, privateMaps, files, manifest } = await buildIn(root);
    expect(privateMaps).toEqual(
      [...js, ...css].map(({ file }) => join(root, `.assetry-maps/build/${file}.map`)).sort(),
    );
    expect(JSON.stringify([files.map(({ file }) => file), manifest])).not.toContain('.map');
    expect(readFileSync(join(root, '.assetry-maps/.gitignore'), 'utf8')).toBe('*\n');

    const map = new TraceMap(readFileSync(join(root, `.assetry-maps/build/${js[0].file}.map`), 'utf8'));
    expect(map.file).toBe(js[0].file);
    const position = originalPositionFor(map, { line: 1, column: js[0].text.indexOf('log(') });
    expect(position).toMatchObject({ source: '../../a.js', line: 3 });
  });

  it('outlast a cached build, come back when deleted, and follow --prune', async () => {
    const root = project('private');
    const folder = join(root, '.assetry-maps');
    const first = await buildIn(root);
    const written = snapshotOf(folder);
    expect((await buildIn(root, { prune: true })).privateMaps).toEqual(first.privateMaps);
    expect(snapshotOf(folder)).toEqual(written);
    rmSync(folder, { recursive: true });
    await buildIn(root);
    expect(snapshotOf(folder)).toEqual(written);

    writeFiles(root, { 'a.js': 'log(2);' });
    await buildIn(root);
    expect(mapsIn(folder)).toHaveLength(3);
    const last = await buildIn(root, { prune: true });
    expect(
      mapsIn(folder)
        .map((name) => join(folder, name))
        .sort(),
    ).toEqual(last.privateMaps);
  });

  it('lead to their own sources where two chunks have the same code', async () => {
    const files = {
      'a.js': 'import("./x/part.js"); import("./y/part.js");',
      'x/part.js': 'log(1);',
      'y/part.js': 'log(1);',
    };
    const root = projectWith(
      files,
      { js: './a.js', filters: 'minify' },
      { build: { sourceMaps: 'private' } },
    );
    const sources = (await buildIn(root)).privateMaps.flatMap(
      (path) => JSON.parse(readFileSync(path)).sources,
    );
    expect(sources.sort()).toEqual(['../../a.js', '../../x/part.js', '../../y/part.js']);
  });

  it('are neither served nor published by a folder that covers them', async () => {
    const namespaces = { ROOT: { url: '/root', dir: '.' }, MAPS: { url: '/maps', dir: '.assetry-maps' } };
    const root = project('private', { namespaces });
    const name = `build/${(await buildIn(root)).js[0].file}.map`;
    for (const path of [`/root/.assetry-maps/${name}`, `/maps/${name}`, `/${name}`])
      expect(await statusOf(root, path)).toBe(404);
    expect(await assetry(root, ['publish', 'www'])).toMatchObject({ status: 0 });
    expect(mapsIn(join(root, 'www'))).toEqual([]);
  });
});

it('refuses another value of build.sourceMaps', async () => {
  expect((await failureOf(buildIn(project('hidden')))).message).toMatch(/sourceMaps.*private/);
});
