// The published flossjs/jquery package, against what the original PHP implementation gives for it.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceManager } from 'assetry';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { assetryProcess } from '../helpers/command.js';
import { folderWith, makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';

const upstream = join(ROOT, '../shared/upstream');
const expected = JSON.parse(readFileSync(join(upstream, 'expected.json'), 'utf8'));
const installed = makeFolder();
beforeAll(() => void execFileSync(process.execPath, [join(upstream, 'install'), installed]));
afterAll(() => removeFolder(installed));

function freshCopy() {
  const base = folderWith();
  cpSync(installed, base, { recursive: true });
  return { base, etc: join(base, 'flossjs/jquery/etc') };
}

function answers(base) {
  const rm = new ResourceManager(base);
  return expected.map(({ version, variant }) => {
    const script = rm.requireJavaScript('flossjs', 'jquery', 'jquery', version, variant);
    const [html, xhtml] = [false, true].map((xml) => script.generateScriptString(xml));
    return { version, variant, html, xhtml, timestamp: script.getTimestamp(), valid: script.validateFile() };
  });
}

it('gives the tags and timestamps of the original for all 48 requests', () => {
  expect(expected).toHaveLength(48);
  expect(answers(installed)).toEqual(expected);
});

it('gives the same without the alias files', () => {
  const { base, etc } = freshCopy();
  for (const name of readdirSync(etc)) if (!/\d+\.\d+\.\d+/.test(name)) rmSync(join(etc, name));
  expect(readdirSync(etc)).toHaveLength(20);
  expect(answers(base)).toEqual(expected);
});

it('moves to a CDN by one file, and is clean under --strict before and after', async () => {
  const { base, etc } = freshCopy();
  expect(await assetryProcess(base, ['validate', '--strict', '.'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^48 /),
  });
  const srcurl = 'https://code.jquery.com/jquery-3.3.1.min.js';
  writeFiles(etc, {
    'jquery-3.3.1-min.json': { ...JSON.parse(readFileSync(join(etc, 'jquery-3.3.1-min.json.dist'))), srcurl },
  });
  const { html } = expected.find(({ version, variant }) => version === '3' && variant === 'min');
  expect(`${new ResourceManager(base).getJavaScript('flossjs', 'jquery', 'jquery', 3, 'min')}`).toBe(
    html.replace('/js/jquery-3.3.1.min.js', srcurl),
  );
  expect((await assetryProcess(base, ['validate', '--strict', '.'])).status).toBe(0);
});
