import { renderView } from 'assetry/templates';
import ejs from 'ejs';
import Handlebars from 'handlebars';
import nunjucks from 'nunjucks';
import pug from 'pug';
import Twig from 'twig';
import { describe, expect, it } from 'vitest';
import { siteWith } from '../helpers/pages.js';

const config = { bundles: { app: { css: '/app.css', js: '/app.js' } } };
const jinja = `<head>{{ page.render('head') }}</head><p>{{ page.add('app').title(title) }}{{ page.script('/b.js', { defer: true, requires: ['app'] }) }}{{ page.json({ a: { b: 1 } }) }}</p>{{ page.render('footer') }}`;

const engines = {
  Nunjucks: (data) => new nunjucks.Environment(null, { autoescape: true }).renderString(jinja, data),
  'Nunjucks with named arguments': (data) =>
    new nunjucks.Environment().renderString(
      jinja.replace("{ defer: true, requires: ['app'] }", 'defer=true'),
      data,
    ),
  Twig: (data) => Twig.twig({ data: jinja, autoescape: true, rethrow: true }).render(data),
  'Twig without escaping': (data) => Twig.twig({ data: jinja, rethrow: true }).renderAsync(data),
  EJS: (data) => ejs.render(jinja.replaceAll('{{', '<%=').replace(/\) }}/g, ') %>'), data),
  Pug: (data) =>
    pug.render(
      `head= page.render('head')\np\n  = page.add('app').title(title)\n  - page.script('/b.js', { defer: true })\n  != page.json({ a: { b: 1 } })\n= page.render('footer')`,
      data,
    ),
  Handlebars: (data) =>
    Handlebars.compile(
      `<head>{{page.render "head"}}</head><p>{{page.add "app"}}{{page.title title}}{{page.script "/b.js" defer=true}}{{page.json data}}</p>{{page.render "footer"}}`,
    )({ ...data, data: { a: { b: 1 } } }),
};

describe.each(Object.entries(engines))('%s', (_, render) => {
  it('fills the head from below it, escapes once, and prints nothing for a call that adds', async () => {
    const site = siteWith(config);
    const title = '<b> & $& co';
    const direct = site
      .page({ nonce: 'n' })
      .add('app')
      .title(title)
      .script('/b.js', { defer: true })
      .json({ a: { b: 1 } });
    const html = await renderView(site.page({ nonce: 'n' }), (page) => render({ page, title }));
    expect(html).toBe(`<head>${direct.render('head')}</head><p></p>${direct.render('footer')}`);
    expect(html).toContain('<title>&lt;b&gt; &amp; $&amp; co</title>');
  });
});

it('takes a marker of another response for text', () => {
  const site = siteWith(config);
  let marker;
  renderView(site.page(), (page) => {
    marker = page.render('footer');
    return marker;
  });
  expect(
    renderView(site.page().add('app'), (page) => `${page.render('head', { kind: 'js' })}${marker}`),
  ).toBe(marker);
});

it('puts into a whole document what no marker asked for', () => {
  const html = renderView(
    siteWith(config).page().add('app'),
    (page) => `<!doctype html><head>${page.render('head')}</head><body></body>`,
  );
  expect(html).toMatch(/<link[^>]+><\/head><body><script src="\/app.js"[^>]*><\/script><\/body>$/);
});

it('knows a document behind a long comment, and leaves data that looks like an engine’s alone', () => {
  const data = { hash: {}, loc: {}, _keys: ['hash'] };
  const html = renderView(
    siteWith().page(),
    (page) => `<!-- ${'licence '.repeat(500)} -->\n<html>${page.json(data)}`,
  );
  expect(html).toContain(JSON.stringify(data));
});
