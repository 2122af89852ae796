import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ResourceManager, Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { renderView } from 'assetry/templates';
import { parse } from 'parse5';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith } from '../helpers/files.js';
import { listed } from '../helpers/pages.js';

/** What `onError` hears when a site makes the same page three times. */
async function reportsOf(use, config = {}) {
  const reports = [];
  const site = new Site({ base: [], ...config }, { onError: ({ message }) => reports.push(message) });
  for (let time = 0; time < 3; time++) {
    await use(site.page(), site);
    await nextTurn();
    site.resources.reload();
  }
  return reports;
}

const suggests = (meant) => [expect.stringContaining(`Did you mean "${meant}"?`)];
const layout = (page, ...sections) => sections.map((section) => page.render(section)).join('\n');

function spyOnWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe('a misspelt option of a page', () => {
  it.each([
    ['section', (page) => page.script('/a.js', { secton: 'head' })],
    ['section', (page) => page.script('/a.js', { Section: 'head' })],
    ['order', (page) => page.style('/a.css', { oder: 1 })],
    ['requires', (page) => page.inlineScript('a()', { require: 'ui' })],
    ['requires', (page) => page.script('/a.js', { required: 'ui' })],
    ['media', (page) => page.inlineStyle('a{}', { meida: 'print' })],
    ['defer', (page) => page.script('/a.js', { deferred: true })],
    ['crossorigin', (page) => page.script('/a.js', { 'cross-origin': 'anonymous' })],
    ['type', (page) => page.json({}, { tpye: 'application/ld+json' })],
    ['section', (page) => page.tag('noscript', {}, 'a', { sectoin: 'footer' })],
    ['http-equiv', (page) => page.tag('meta', { httpEquiv: 'refresh' })],
    ['sizes', (page) => page.icon('/a.png', { size: '32x32' })],
    ['media', (page) => page.link('stylesheet', '/a.css', { medai: 'print' })],
    ['kind', (page) => page.render('head', { knid: 'js' })],
    ['kind', (page) => renderView(page, (view) => view.render('head', { knid: 'js' }))],
    ['maxBytes', (page) => page.linkHeader({ maxbytes: 10 })],
    ['origin', (page) => page.csp({ orign: 'https://example.com' })],
    ['nonce', (_, site) => site.page({ nonse: 'a' })],
    ['section', (page) => page.add({ js: [{ src: '/a.js', secton: 'head' }] })],
    ['async', (_, site) => site.define('a', { js: [{ src: '/a.js', asnyc: true }] })],
  ])('is reported once, with %s: %s', async (meant, use) => {
    expect(await reportsOf(use)).toEqual(suggests(meant));
  });

  it('is still printed as an attribute', () => {
    const page = new Site({ base: [] }, { onError() {} }).page().script('/a.js', { secton: 'head' });
    expect(page.render('footer')).toContain(' secton="head"');
  });

  it('is reported where an option stands among attributes', async () => {
    expect(await reportsOf((page) => page.link('preconnect', '/', { section: 'footer' }))).toEqual([
      expect.stringContaining('Give "section" among the options'),
    ]);
  });

  it('is reported with its line in a config, also by validate, which still passes', async () => {
    const bundles = { a: { css: [{ src: '/a.css', secton: 'print' }], js: '/a.js', section: 'haed' } };
    const root = folderWith({ 'assetry.config.json': { bundles } });
    const reports = [];
    Site.load(join(root, 'assetry.config.json'), { onError: ({ message }) => reports.push(message) });
    expect(reports).toEqual([expect.stringMatching(/assetry\.config\.json:7:.*Did you mean "section"/)]);
    const { status, stdout } = await assetry(root, ['validate', '--site', '--format', 'json']);
    expect([status, JSON.parse(stdout).findings.map(({ code }) => code)]).toEqual([0, ['unknown-attribute']]);
  });

  it('is no real or custom attribute', async () => {
    // The HTML standard's attributes of script, link, style and meta, with the obsolete ones, RDFa's and libraries'.
    const names =
      `accesskey autocapitalize autocorrect autofocus class contenteditable dir draggable enterkeyhint
      exportparts hidden inert inputmode is itemid itemprop itemref itemscope itemtype lang part popover slot spellcheck
      style tabindex title translate writingsuggestions async blocking charset crossOrigin defer fetchPriority language
      nomodule referrerpolicy type event for as color disabled hreflang imagesizes imagesrcset media rev sizes target
      methods urn content http-equiv name scheme attributionsrc property typeof about resource prefix vocab onload onerror
      onunload onabort onclick xml:lang data-section data-order data-type aria-hidden hx-preserve x-defer ng-href
      amp-custom custom-element precedence session action border _`.split(/\s+/);
    const all = Object.fromEntries(names.map((name) => [name, 'text/plain']));
    Object.assign(all, {
      async: true,
      defer: true,
      nomodule: true,
      disabled: true,
      crossOrigin: 'anonymous',
    });
    const use = (page, site) => {
      page.script('/a.js', all).style('/a.css', all).inlineStyle('a{}', all).icon('/a.png', all);
      page
        .tag('meta', all)
        .tag('input', { required: true })
        .tag('my-list', { section: 'news' })
        .script('/b.js', { attributes: { secton: 1 } });
      page.add({ js: [{ src: '/c.js', ...all }], css: [{ src: '/c.css', ...all }] });
      site.page({ nonce: 'a', user: 'b', url: '/' });
    };
    expect(await reportsOf(use)).toEqual([]);
  });

  it('is reported once, however many other names come from data', async () => {
    const use = (page) => {
      for (let id = 0; id < 600; id++) page.script('/a.js', { [`data-${id}`]: 1, secton: 'head' });
    };
    expect(await reportsOf(use)).toEqual(suggests('section'));
  });
});

describe('a misspelt section', () => {
  const inSection = (page, section) => page.title('a').script('/a.js', { section });

  it('is reported by render at once, which prints nothing', () => {
    const codes = [];
    const site = new Site({ base: [] }, { onError: ({ code }) => codes.push(code) });
    expect([site.page().title('a').render('haed'), codes]).toEqual(['', ['ERR_INVALID_ARGUMENT']]);
  });

  it.each([
    ['head', (page) => page.render('Head')],
    ['footer', (page) => page.urls('js', 'foter')],
    ['head', (page) => page.nodes(parse(''), 'hed')],
    ['footer', (page) => page.reset('fotoer')],
    ['head', (page) => renderView(page, (view) => `<!doctype html>${view.render('haed')}`)],
    ['footer', (page) => layout(page.script('/a.js'), 'head', 'foot')],
    ['head', (page) => layout(inSection(page, 'haed'), 'head')],
    ['footer', (page) => layout(page.json({}, { section: 'foter' }), 'head', 'footer')],
    ['head', (page) => inSection(page, 'haed').render()],
    ['head', (page) => inSection(page, 'haed').inject('<!doctype html>')],
    ['footer', (page) => layout(page.add({ js: '/a.js', section: 'fooetr' }), 'head', 'footer')],
  ])('is reported once, with %s: %s', async (meant, use) => {
    expect(await reportsOf(use)).toEqual(suggests(meant));
  });

  it.each([
    ['head', 'header', (page) => layout(page.title('a'), 'header', 'footer')],
    ['header', 'head', (page) => layout(inSection(page, 'header'), 'head', 'footer')],
    ['sidebar', 'sidebr', (page) => layout(inSection(page, 'sidebar'), 'head', 'sidebr', 'footer')],
    ['sidebr', 'sidebar', (page) => layout(inSection(page, 'sidebr'), 'head', 'sidebar', 'footer')],
  ])('is reported once where %s has the tags and %s is printed', async (filled, printed, use) => {
    expect(await reportsOf(use)).toEqual([
      expect.stringContaining(`"${filled}" has tags, but the template prints "${printed}"`),
    ]);
  });

  it.each([
    (page) => layout(page.title('a'), 'head', 'header', 'lead', 'sidebar', 'footer2', 'footers', 'footer'),
    (page) => layout(inSection(page, 'heap'), 'head', 'footer', 'heap'),
    (page) => layout(inSection(page, 'header'), 'head', 'footer', 'header'),
    (page) => layout(inSection(page, 'analytics'), 'head', 'footer'),
    (page) => inSection(page, 'header').render(),
    (page) => layout(inSection(page, 'column-a'), 'head', 'column-b', 'column-a', 'footer'),
    (page) => layout(inSection(page, 'tags'), 'head', 'tabs', 'tags', 'footer'),
    (page) => layout(page.style('/a.css').script('/a.js'), 'footer'),
    (page) => inSection(page, 'late').render(),
    (page) => inSection(page, 'late').inject(layout(page, 'head', 'footer')),
    (page) => [layout(inSection(page, 'late'), 'head', 'footer'), page.urls('js', 'late')],
    async (page) => [
      layout(inSection(page, 'late'), 'head'),
      await nextTurn(),
      layout(page, 'late', 'footer'),
    ],
    (page) => Array.from({ length: 300 }, (_, id) => layout(inSection(page.reset(), `row${id}`), `row${id}`)),
  ])('is no section that is in use: %s', async (use) => {
    expect(await reportsOf(use)).toEqual([]);
  });

  it('is no section that only another page fills', async () => {
    const config = { bundles: { a: { js: '/a.js', section: 'foot' } } };
    expect(await reportsOf((page) => layout(page, 'foot'), config)).toEqual([]);
  });
});

it('makes no call throw where onError does', async () => {
  const warn = spyOnWarnings();
  const onError = (error) => {
    throw error;
  };
  const bundles = { a: { js: [{ src: '/a.js', defr: true }] } };
  const page = new Site({ base: [], bundles }, { onError, wacth: true }).page().add('a');
  page.script('/b.js', { secton: 'head' }).script('/c.js', { section: 'header' });
  expect(listed(layout(page, 'head', 'haed', 'footer'))).toEqual(['/a.js', '/b.js']);
  await nextTurn();
  expect(warn.mock.calls.map(([{ message }]) => message.match(/wacth|defr|secton|haed|header/)[0])).toEqual([
    'wacth',
    'defr',
    'secton',
    'haed',
    'header',
  ]);
});

describe('a misspelt option of a class or function', () => {
  it.each([
    ['watch', (onError) => new Site({}, { onError, wacth: true })],
    ['prefix', (onError) => new ResourceManager(folderWith(), { onError, prefx: '/static' })],
    ['cacheSize', (onError) => new ResourceServer(new Site(), { onError, cachesize: 1 })],
    ['cors', (onError) => new ResourceServer(new Site({}, { onError }), { cros: false })],
  ])('goes to onError, with %s: %s', (meant, make) => {
    const reports = [];
    make(({ message }) => reports.push(message));
    expect(reports).toEqual(suggests(meant));
  });

  it('is a process warning where it is onError itself', () => {
    const warn = spyOnWarnings();
    new Site({}, { onerror() {} });
    expect(warn.mock.calls.map(([warning]) => String(warning))).toEqual(suggests('onError'));
  });

  it('is no option of another class', () => {
    const onError = vi.fn();
    const shared = { onError, watch: false, cors: false, prefix: '/static', port: 80 };
    new ResourceServer(new Site({}, shared), shared);
    new ResourceManager(folderWith(), shared);
    expect(onError).not.toHaveBeenCalled();
  });
});
