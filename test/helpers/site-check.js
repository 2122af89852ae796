import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'assetry/pipeline';
import { expect } from 'vitest';
import { projectWith } from './building.js';
import { assetry } from './command.js';
import { release, under } from './files.js';

export const CONFIG = 'assetry.config.json';
export const COPIES = { build: { files: ['./img/*'] } };
export const PICKER = under('vendor', {
  ...release({ name: 'picker' }),
  'acme/picker/p.css': '.p {}',
  'acme/picker/assets/a.css': '.a {}',
});

/** The findings of `validate --site`, each with the text of its line. */
export async function check(root, ...args) {
  const { stdout, stderr, status } = await assetry(root, ['validate', '--site', '--format', 'json', ...args]);
  expect(stderr).toBe('');
  const { findings } = JSON.parse(stdout);
  expect(status).toBe(findings.some(({ severity }) => severity === 'error') ? 1 : 0);
  return findings.map((finding) => ({
    ...finding,
    text: readFileSync(join(root, finding.file), 'utf8').split('\n')[finding.line - 1].trim(),
  }));
}

export const codesIn = async (root, ...args) => (await check(root, ...args)).map(({ code }) => code);
export const finding = (code, text, message, file = CONFIG) =>
  expect.objectContaining({
    code,
    file,
    text: expect.stringContaining(text),
    message: expect.stringMatching(message),
  });

export async function builtSite(files, app, config, options) {
  const root = projectWith(files, app, config);
  await build(root, options);
  return root;
}
