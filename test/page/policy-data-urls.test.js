import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { release } from '../helpers/files.js';
import { listeningSite } from '../helpers/policies.js';

const IMAGE = 'a { background: url("data:image/svg+xml,%3csvg/%3e") }';
const FONT = '@font-face { font-family: a; src: url(data:application/font-woff;base64,AAAA) }';
const strict = { 'default-src': "'self'" };

function siteWithCss(css) {
  const config = {
    namespaces: { APP: { url: '/app', dir: 'app' } },
    bundles: { ui: { css: '{APP}/a.css' } },
  };
  return listeningSite(config, { files: { 'app/a.css': css } });
}

describe("a stylesheet's data: URLs", () => {
  it.each([
    [IMAGE, strict, { 'img-src': ["'self'", 'data:'] }],
    [IMAGE, { 'img-src': '*' }, { 'img-src': ['*', 'data:'] }],
    [FONT, { 'default-src': "'none'" }, { 'font-src': ['data:'] }],
  ])('in %s are reported under %j, with the sources that admit them', (css, extra, fix) => {
    const { site, heard, codes } = siteWithCss(css);
    site.page().add('ui').csp({ extra });
    expect(codes()).toEqual(['ERR_POLICY_INCOMPLETE']);
    expect(heard[0].message).toContain('/app/a.css');
    expect(heard[0].message).toContain(JSON.stringify(fix).slice(1, -1).replace(':[', ': ['));

    const mended = siteWithCss(css);
    mended.site
      .page()
      .add('ui')
      .csp({ extra: { ...extra, ...fix } });
    expect(mended.heard).toEqual([]);
  });

  it.each([
    [IMAGE, {}],
    [IMAGE, { 'font-src': "'self'" }],
    [`/* ${IMAGE} */ a::after { content: "data:image/png" }`, strict],
  ])('in %s are not reported under %j', (css, extra) => {
    const { site, heard } = siteWithCss(css);
    site.page().add('ui').csp({ extra });
    expect(heard).toEqual([]);
  });

  it("are reported for a library, under the site's policy", () => {
    const { site, codes } = listeningSite(
      { bundles: { ui: { css: 'acme/lib@1' } } },
      { vendor: release({ kind: 'css', content: IMAGE }) },
    );
    site.csp({ extra: strict });
    expect(codes()).toEqual(['ERR_POLICY_INCOMPLETE']);
  });

  it('are reported for a built stylesheet', async () => {
    const { root } = await buildIn(projectWith({ 'a.css': IMAGE }, { css: './a.css' }));
    const codes = [];
    const site = Site.load(`${root}/assetry.config.json`, { onError: ({ code }) => codes.push(code) });
    site.page().add('app').csp({ extra: strict });
    expect(codes).toEqual(['ERR_POLICY_INCOMPLETE']);
  });
});
