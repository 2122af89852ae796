import { expect, it } from 'vitest';
import { buildIn, linkPackages, projectWith } from '../helpers/building.js';

const PACKAGES = ['jquery', 'bootstrap', 'react', 'react-dom', '@hotwired/turbo', 'htmx.org', 'trix'];
const CLASSIC = [
  'jquery/dist/jquery.js',
  'bootstrap/dist/js/bootstrap.bundle.js',
  '@hotwired/turbo/dist/turbo.es2017-umd.js',
  'htmx.org/dist/htmx.js',
  'trix/dist/trix.umd.js',
];

it.each([false, true])(
  'common libraries give no warning of faults in a browser, with debug %s',
  async (debug) => {
    const imports = [...PACKAGES, 'react-dom/client'].map(
      (name, index) => `import * as p${index} from "${name}"; log(p${index});`,
    );
    const bundles = {
      classic: { js: CLASSIC.map((path) => `./node_modules/${path}`), filters: '?minify' },
      modules: { js: './a.js', filters: '?minify' },
    };
    // Each in a site of its own, since jQuery would run twice on a page with both.
    for (const bundle of Object.values(bundles)) {
      const root = linkPackages(projectWith({ 'a.js': imports.join('\n') }, bundle), ...PACKAGES);
      const { warnings } = await buildIn(root, { debug });
      // htmx calls eval(), of which esbuild warns.
      expect(warnings.filter((warning) => !warning.includes('eval'))).toEqual([]);
    }
  },
);
