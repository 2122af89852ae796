import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import { expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { buildIn, linkPackages, projectWith } from '../helpers/building.js';
import { listen } from '../helpers/http.js';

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

const visit = useBrowser();

it.each([
  ['runs under a policy that knows the origin', true, 'ran', []],
  ['is reported under one that does not', false, 'blocked', [expect.stringContaining('blocks the worklet')]],
])('a worklet %s', async (_, hasOrigin, outcome, expected) => {
  const files = {
    'a.js': `window.run = async () => {
      const audio = new OfflineAudioContext(1, 128, 44100);
      await audio.audioWorklet.addModule(new URL('./tone.js', import.meta.url));
      const { port } = new AudioWorkletNode(audio, 'tone');
      return new Promise((done) => { port.onmessage = ({ data }) => done(data); });
    };`,
    'tone.js': `const isBuilt = import.meta.url.includes('/build/');
      registerProcessor('tone', class extends AudioWorkletProcessor {
        constructor() { super(); this.port.postMessage(isBuilt && 'ran'); }
        process() {}
      });`,
  };
  const { root } = await buildIn(projectWith(files, { js: './a.js', filters: 'minify' }));
  const reports = [];
  const site = Site.load(join(root, 'assetry.config.json'), {
    onError: ({ message }) => reports.push(message),
  });
  const app = express();
  const origin = await listen(app);
  app.use(new ResourceServer(site).handle, expressPages(site, { csp: hasOrigin ? { origin } : true }));
  app.get('/', (_, response) => response.send(`<!doctype html>${response.locals.page.add('app').render()}`));
  const { page } = await visit(origin);
  expect(await page.evaluate('run().catch(() => "blocked")')).toBe(outcome);
  expect(reports).toEqual(expected);
});
