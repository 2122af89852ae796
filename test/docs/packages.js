// What the mock registry has for the examples.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT } from '../helpers/files.js';
import { npmPackage, umd } from '../helpers/npm-packages.js';

/** A package of the checkout, without its sources and source maps, which are most of its size. */
function installed(name) {
  const folder = join(ROOT, 'node_modules', name);
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .filter((path) => !/^(?:src|lib|js|scss)\b|\.(?:map|flow|ts)$/.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
}

export const PACKAGES = [
  ...['jquery', 'bootstrap', '@popperjs/core'].map(installed),
  // These have just the paths that the examples name. `npm run test:e2e` takes the real ones.
  npmPackage(
    'flatpickr@4.6.13',
    { main: 'dist/flatpickr.js' },
    { 'dist/flatpickr.js': umd('flatpickr'), 'dist/l10n/de.js': umd('de') },
  ),
  npmPackage('react@19.0.0', {}, { 'index.js': 'exports.version = 19;' }),
  npmPackage('react-dom@19.0.0', { peerDependencies: { react: '^19' } }, { 'index.js': 'require("react");' }),
  npmPackage(
    'highlight.js@11.0.0',
    {},
    { 'lib/core.js': 'exports.a = 1;', 'lib/languages/javascript.js': 'exports.a = 1;' },
  ),
  npmPackage(
    'date-fns@4.0.0',
    { exports: { '.': './index.js', './locale/de': './de.js' } },
    { 'index.js': 'export const format = 1;', 'de.js': 'export const de = 1;' },
  ),
  npmPackage(
    'three@0.170.0',
    { type: 'module', exports: { '.': './build/three.module.js', './addons/*': './examples/jsm/*' } },
    {
      'build/three.module.js': 'export class Controls {}',
      'examples/jsm/controls/OrbitControls.js': "export { Controls as OrbitControls } from 'three';",
    },
  ),
];
