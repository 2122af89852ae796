import { join } from 'node:path';
import { Site } from 'assetry';
import { DevServer } from 'assetry/dev';
import { onTestFinished } from 'vitest';
import { projectWith } from './building.js';

export const DEV_FILES = {
  'main.scss': '@use "colour"; body { color: colour.$text }',
  '_colour.scss': '$text: rgb(1, 1, 1);',
  'main.js': 'import { word } from "./word.js"; window.word = word;',
  'word.js': 'export const word = "one";',
  'views/page.html': 'first',
};
export const DEV_BUNDLE = { css: './main.scss', js: './main.js', filters: '?minify' };

/** A project with a `DevServer`, which is closed when the test ends. `errors` has what it and the site report. */
export function developing({ files, bundle = DEV_BUNDLE, config, options } = {}) {
  const root = projectWith({ ...DEV_FILES, ...files }, bundle, config);
  const errors = [];
  const site = Site.load(join(root, 'assetry.config.json'), { onError: (error) => errors.push(error) });
  const assets = new DevServer(site, { templates: 'views/**', ...options });
  onTestFinished(() => assets.close());
  return { root, site, assets, errors };
}
