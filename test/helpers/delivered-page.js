import { ResourceManager } from 'assetry';
import { release, under } from './files.js';
import { listen } from './http.js';

/** A base in `vendor/` with a script, a stylesheet and a module that imports another. */
export const PAGE_FILES = under('vendor', {
  ...release({ content: `window.lib = 'é';${'\n// padding'.repeat(100)}` }),
  ...release({ name: 'theme', kind: 'css', content: 'body { color: rgb(1, 2, 3) }' }),
  'acme/theme/assets/main.mjs': "import './part.mjs';",
  'acme/theme/assets/part.mjs': 'window.part = true;',
});

export const LOADED = { lib: 'é', part: true, colour: 'rgb(1, 2, 3)' };

/** Serves a page from an origin of its own, whose tags have their integrity and point to `assetsUrl`. */
export function pageUsing(base, assetsUrl) {
  const rm = new ResourceManager(base);
  const module = rm.getFile('vendor://acme/theme/assets/main.mjs');
  const tags = [
    rm.requireCSS('acme', 'theme', 'theme', 1),
    rm.requireJavaScript('acme', 'lib', 'lib', 1),
    String(module).replace(/type="[^"]*"/, 'type="module"'),
  ];
  // A prefix cannot be http://, which is all that the loopback has.
  const head = tags.join('').replace(/(src|href)="\//g, `$1="${assetsUrl}/`);
  return listen((_, response) => {
    response.writeHead(200, { 'Content-Type': 'text/html; charset=windows-1252' });
    response.end(`<!doctype html><link rel="icon" href="data:,">${head}<body>`);
  });
}

export function stateOf(page) {
  return page.evaluate(() => ({
    lib: window.lib,
    part: window.part,
    colour: getComputedStyle(document.body).color,
  }));
}
