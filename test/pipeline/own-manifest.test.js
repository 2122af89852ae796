import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'assetry/pipeline';
import { expect, it } from 'vitest';
import { failureOf, projectWith, snapshotOf } from '../helpers/building.js';
import { writeFiles } from '../helpers/files.js';

const project = (files) =>
  projectWith({ 'a.css': 'a{}', ...files }, { css: './a.css' }, { build: { outDir: 'public' } });

it.each([
  ['lacks a comma', '{\n  "name": "My app"\n  "display": "standalone"\n}'],
  ['is cut short', '{ "name": "My'],
  ['has a field "format"', '{ "format": 1, "name": "My app" }'],
  ['has a field "outputs"', '{ "outputs": {} }'],
  ['starts like ours', '{ "format": 1, "files": { "a": 1 } }'],
  ['is an empty object', '{}'],
  ['is a list', '["a.js"]'],
  ['is nested too deep to read', `${'['.repeat(99)}${']'.repeat(99)}`],
])("leaves another's manifest.json that %s, and writes nothing beside it", async (_, text) => {
  const root = project({ 'public/manifest.json': text });
  const before = snapshotOf(join(root, 'public'));
  expect((await failureOf(build(root))).code).toBe('ERR_WOULD_OVERWRITE');
  expect(snapshotOf(join(root, 'public'))).toEqual(before);
});

it('replaces its own manifest.json wherever that was cut short, and after a merge conflict', async () => {
  const root = project();
  await build(root);
  const read = () => readFileSync(join(root, 'public/manifest.json'), 'utf8');
  const whole = read();
  const cuts = [0, 1, 8, 15, 28, 29, 60, whole.length - 3].map((length) => whole.slice(0, length));
  for (const damaged of [...cuts, whole.replace('"app-', '\r\n<<<<<<< HEAD\r\n"app-')]) {
    writeFiles(root, { 'public/manifest.json': damaged });
    await build(root);
    expect(read()).toBe(whole);
  }
});
