import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import satisfies from 'semver/functions/satisfies.js';
import { expect, it } from 'vitest';
import { KNOWN_PACKAGES } from '../../src/vendoring/select/known-packages.js';
import { useBrowser } from '../helpers/browser.js';
import { listen } from '../helpers/http.js';
import { project } from '../helpers/npm-packages.js';
import { tarballOf } from '../helpers/npm-tarballs.js';
import { RUN_TIME_PACKAGES } from './run-time-packages.js';

const visit = useBrowser();

const HELPERS = `
  window.$$ = (selector) => document.querySelector(selector);
  window.style = (selector) => getComputedStyle($$(selector));
  window.soon = async (test) => {
    for (let tries = 0; tries < 600 && !(await test()); tries++) await new Promise((done) => setTimeout(done, 50));
    return Boolean(await test());
  };`;

/** Serves one page with a bundle, and with `sources` under a policy that has those too. */
function serve({ root, base }, bundle, html, sources) {
  const site = new Site(
    { base, bundles: { added: { ...bundle, ...(sources && { csp: sources }) } } },
    { root },
  );
  return listen(
    express()
      .use(new ResourceServer(site).handle)
      .use(expressPages(site, { csp: Boolean(sources) }))
      .get('/', (_request, response) => {
        const page = response.locals.page.add('added').inlineStyle('main { height: 300px }');
        response.send(
          `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${page.render('head')}<body>${html}${page.render('footer')}`,
        );
      }),
  );
}

it.each(RUN_TIME_PACKAGES.map((given) => [given.add.map((run) => run.join(' ')).join(', then '), given]))(
  'adds %s, whose printed bundle then works in a browser',
  async (_title, { add, html = '', csp, warns, first, works }) => {
    const site = project();
    let result;
    for (const [spec, ...flags] of add) result = await site.json('add', await tarballOf(spec), ...flags);
    const warnings = result.warnings.filter((text) => !text.includes('unknown licence'));
    expect(warnings).toEqual(warns ? [expect.stringMatching(warns)] : []);
    await site.ok('validate', '--strict');

    const { bundle } = result.releases.at(-1);
    const whole = first ? { ...bundle, js: [...first, ...bundle.js] } : bundle;

    for (const sources of csp ? [null, csp] : [null]) {
      const origin = await serve(site, whole, html, sources);
      expect((await fetch(origin)).headers.has('content-security-policy')).toBe(sources !== null);
      const { page, failures, errors } = await visit(origin);
      await page.evaluate(HELPERS);
      const source = String(works).replace(/^(async )?works\(/, '$1function (');
      // The test runner rewrites `import()` in the cases.
      const outcome = await page
        .evaluate(`(${source.replaceAll('__vite_ssr_dynamic_import__', 'import')})()`)
        .catch(({ message }) => message);
      expect({ sources, outcome, failures, errors }).toEqual({
        sources,
        outcome: true,
        failures: [],
        errors: [],
      });
    }
  },
);

it.each(KNOWN_PACKAGES)('has a case for the row of $name $range', ({ name, range }) => {
  const specs = RUN_TIME_PACKAGES.map(({ add }) => /^(.+)@(.+)$/.exec(add.at(-1)[0]));
  expect(specs.filter(([, own, version]) => own === name && satisfies(version, range))).not.toEqual([]);
});
