// Responses that Turbo or htmx put into an open page.
import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { expressPages, honoPages, koaPages } from 'assetry/templates';
import express from 'express';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { developing } from '../helpers/developing.js';
import { writeFiles } from '../helpers/files.js';
import { frameworks, get } from '../helpers/frameworks.js';
import { listen } from '../helpers/http.js';
import { siteWith } from '../helpers/pages.js';

const bundles = {
  base: { js: 'https://cdn.example/base.js', section: 'head' },
  tracked: { js: [{ src: 'https://cdn.example/all.js', 'data-turbo-track': 'reload' }], section: 'head' },
  widget: { requires: 'base', css: '/widget.css', js: 'https://cdn.example/widget.js' },
};
const STREAM = { 'content-type': 'text/vnd.turbo-stream.html' };
const FROM_TURBO = { headers: { 'x-turbo-request-id': '1' } };

const unprinted = (page) => ({ body: `<p>${page.add('widget')}</p>` });
const NAVIGATION = { headers: { 'sec-fetch-dest': 'document' } };

function slowly(text) {
  async function* chunks() {
    yield Buffer.from(await setTimeout(1, text));
  }
  return ReadableStream.from(chunks());
}

function listening() {
  const heard = [];
  return { heard, site: siteWith({ bundles }, { onError: (error) => heard.push(error) }) };
}

describe.each(frameworks)('%s', (_, framework) => {
  /** Asks for an empty page, then twice for each answer. Gives the last body with all that `onError` heard. */
  async function ask(answers, options, request, first = [() => ({ body: '<!doctype html>' })]) {
    const { site, heard } = listening();
    const origin = await framework.serve(site, options, (page) => answer(page));
    let [answer, text] = [];
    for (answer of [...first, ...answers, ...answers]) ({ text } = await get(origin, request));
    return { text, heard };
  }

  it.each([
    ['HTML', (body) => ({ body })],
    ['a form with errors', (body) => ({ body, status: 422 })],
    ['a Turbo stream', (body) => ({ body, headers: STREAM })],
    ['HTML in chunks', (body) => ({ body: Readable.from([body]) })],
  ])('sends %s as it is, and reports once the tags that it did not print', async (_, send) => {
    const { text, heard } = await ask([(page) => send(`<p>${page.add('widget').title('Ignored')}</p>`)]);
    expect([text, heard.map(({ code }) => code)]).toEqual(['<p></p>', ['ERR_NOT_RENDERED']]);
    expect(heard[0].message).toMatch(/without the link tag "\/widget.css", .*base.js", .*widget.js", which/);
  });

  it('names only what is left, with the call that prints it', async () => {
    const { heard } = await ask(
      [(page) => ({ body: `<p>${page.add('widget').render('footer')}</p>` })],
      {},
      {},
      [(page) => ({ body: `<!doctype html>${page.add('base')}` })],
    );
    expect(heard[0].message).toMatch(
      /without the link tag "\/widget.css", which .* Print page.render\('head', { kind: 'css' }\) in it/,
    );
  });

  it.each([
    ['a fragment that prints its tags', (page) => ({ body: `<p>${page.render()}</p>` })],
    ['a page that is reset', (page) => ({ body: `<p>${page.reset()}</p>` })],
    ['a redirect', () => ({ body: '<p>Moved</p>', status: 303, headers: { location: '/' } })],
    ['a failure', () => ({ body: '<p>Not found</p>', status: 404 })],
    ['plain words', () => ({ body: 'Saved' })],
    ['JSON', () => ({ body: '"<p>"', headers: { 'content-type': 'application/json' } })],
  ])('reports nothing of %s', async (_, answer) => {
    expect((await ask([(page) => answer(page.add('widget'))])).heard).toEqual([]);
  });

  it.each([
    ['whole', '<!doctype html><p>'],
    ['streamed', ['<!doctype html>', '<p>']],
  ])('lets a fragment leave out what a %s page has had, as when middleware adds it', async (_, html) => {
    const add = (page) =>
      page.add('widget').inlineScript(`start(${Math.random()})`).json({ a: 1 }, { id: 'user' });
    const whole = (page) => add(page) && { body: Array.isArray(html) ? Readable.from(html) : html };
    expect((await ask([whole, (page) => ({ body: `<p>${add(page)}</p>` })])).heard).toEqual([]);
  });

  it('reports before the first page only what the browser shows as a page', async () => {
    const codesFor = async (dest) =>
      (await ask([unprinted], {}, { headers: { 'sec-fetch-dest': dest } }, [])).heard.map(({ code }) => code);
    expect([await codesFor('empty'), await codesFor('document')]).toEqual([[], ['ERR_NOT_RENDERED']]);
  });

  it('checks no fragment in production', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => vi.unstubAllEnvs());
    expect((await ask([unprinted])).heard).toEqual([]);
  });

  it("reports once that Turbo does not track the site's policy", async () => {
    const answer = (page) => ({ body: `<!doctype html>${page.add('tracked', 'widget')}` });
    const { heard } = await ask([answer], { csp: { scope: 'site' } }, FROM_TURBO);
    expect(heard.map(({ code }) => code)).toEqual(['ERR_POLICY_NOT_TRACKED']);
    for (const request of [{}, { headers: { ...FROM_TURBO.headers, 'turbo-frame': 'cart' } }])
      expect((await ask([answer], { csp: { scope: 'site' } }, request)).heard).toEqual([]);
  });

  it('is content with a tracked meta tag, or where every script is tracked', async () => {
    const meta = { name: 'policy', content: '1', 'data-turbo-track': 'reload' };
    const answers = [
      (page) => ({ body: `<!doctype html>${page.add('widget').tag('meta', meta)}` }),
      (page) => ({ body: `<!doctype html><meta name="v" data-turbo-track="reload">${page.add('widget')}` }),
      (page) => ({ body: `<!doctype html>${page.add('tracked')}` }),
    ];
    expect((await ask(answers, { csp: { scope: 'site' } }, FROM_TURBO)).heard).toEqual([]);
  });
});

it.each([
  ['text', (c, html) => c.html(html)],
  ['a stream', (c, html) => c.body(slowly(html), 200, { 'content-type': 'text/html' })],
])("reports the tags of a fragment in %s under Hono without Node's server", async (_, send) => {
  const { site, heard } = listening();
  const app = new Hono().use(honoPages(site)).get('/', (c) => send(c, unprinted(c.get('page')).body));
  await (await app.request('/', NAVIGATION)).text();
  expect(heard.map(({ code }) => code)).toEqual(['ERR_NOT_RENDERED']);
});

it('does not take a saved stylesheet for a new one', async () => {
  const { root, site, assets, errors } = developing({
    files: { 'a.css': 'p { top: 1px }' },
    bundle: { css: './a.css' },
  });
  const app = express().use(assets.handle, expressPages(site));
  app.get('/', (_, response) => response.send(`<!doctype html>${response.locals.page.add('app')}`));
  app.get('/part', (_, response) => response.send(`<p>${response.locals.page.add('app').urls('css')}</p>`));
  const origin = await listen(app);
  await get(origin);
  const before = await get(`${origin}/part`);
  writeFiles(root, { 'a.css': 'p { top: 22px }' });
  expect((await get(`${origin}/part`)).text).not.toBe(before.text);
  expect(errors).toEqual([]);
});

it('waits for a layout that earlier middleware puts around a fragment', async () => {
  const { site, heard } = listening();
  const app = new Koa()
    .use(async (ctx, next) => {
      await next();
      ctx.body = `<!doctype html><head>${ctx.state.page.render('head')}</head>${ctx.body}`;
    })
    .use(koaPages(site))
    .use((ctx) => Object.assign(ctx, { body: `<p>${ctx.state.page.add('widget')}</p>` }));
  const { text } = await get(await listen(app.callback()), NAVIGATION);
  expect([text.includes('widget.js'), heard]).toEqual([true, []]);
});

it('keeps the process alive where onError throws after the fragment is sent', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const onError = (error) => {
    throw error;
  };
  const [[, framework]] = frameworks;
  const { status } = await get(
    await framework.serve(siteWith({ bundles }, { onError }), {}, unprinted),
    NAVIGATION,
  );
  expect([status, warn.mock.calls.map(([{ code }]) => code)]).toEqual([200, ['ERR_NOT_RENDERED']]);
});
