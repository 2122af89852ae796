import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { linkPackages, projectWith } from '../helpers/building.js';
import { listen } from '../helpers/http.js';

const visit = useBrowser();

async function open(root, body, options) {
  const { warnings } = await build(root, options);
  const site = Site.load(join(root, 'assetry.config.json'));
  const server = new ResourceServer(site);
  const origin = await listen((request, response) =>
    server.handle(request, response, () => {
      if (request.url !== '/') return response.writeHead(404).end();
      const page = site.page().add('app').icon('data:image/png;base64,');
      response.setHeader('content-type', 'text/html; charset=utf-8');
      response.end(`<!doctype html>${page.render('head')}<body>${body}${page.render('footer')}`);
    }),
  );
  return { ...(await visit(origin)), warnings };
}

describe.each([
  ['minified', false],
  ['in debug mode', true],
])('%s', (_mode, debug) => {
  it("Bootstrap's Sass, Font Awesome's fonts and jQuery with a plugin work", async () => {
    const root = projectWith(
      {
        'site.scss': '@use "bootstrap/scss/bootstrap" with ($primary: #123456);',
        'site.ts': 'declare const $: any;\nconst valid: boolean = $("form").valid();',
      },
      {
        css: ['./site.scss', './node_modules/@fortawesome/fontawesome-free/css/all.css'],
        js: [
          './node_modules/jquery/dist/jquery.js',
          './node_modules/jquery-validation/dist/jquery.validate.js',
          './site.ts',
        ],
        filters: ['?minify'],
      },
    );
    linkPackages(root, 'bootstrap', '@fortawesome/fontawesome-free', 'jquery', 'jquery-validation');
    const body =
      '<form><input name="a" required><button class="btn btn-primary"><i class="fa-solid fa-house"></i></button></form>';
    const { page, failures, errors, requests, warnings } = await open(root, body, { debug });
    const seen = await page.evaluate(`document.fonts.ready.then((fonts) => ({
      colour: getComputedStyle(document.querySelector('button')).backgroundColor,
      fonts: [...fonts].filter(({ status }) => status === 'loaded').map(({ family }) => family),
      message: document.querySelector('label.error').textContent,
      valid,
      tags: document.querySelectorAll('script[integrity], link[integrity]').length,
    }))`);
    expect(seen).toEqual({
      colour: 'rgb(18, 52, 86)',
      fonts: ['Font Awesome 6 Free'],
      message: 'This field is required.',
      valid: false,
      tags: debug ? 5 : 2,
    });
    expect(requests).toContainEqual(expect.stringMatching(/\/build\/fa-solid-900-\w{12}\.woff2$/));
    expect({ failures, errors, warnings }).toEqual({ failures: [], errors: [], warnings: [] });
  });

  it('classic scripts and modules run in order, with one copy of a helper', async () => {
    const files = {
      'js/a.js': 'var log = ["a"];',
      'js/b.ts': 'import { next } from "../count"; log.push(await Promise.resolve(next()));',
      'js/c.js': 'import { next } from "../count.ts"; log.push(next());',
      'count.ts': 'let count = 0; export const next = (): number => ++count;',
    };
    const { page, errors } = await open(projectWith(files, { js: './js/*', filters: '?minify' }), '', {
      debug,
    });
    expect([await page.evaluate('log'), errors]).toEqual([['a', 1, 2], []]);
  });
});
