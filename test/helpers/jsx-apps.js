// One streamed page in React and in Hono's JSX. A part of it waits for `ready`, and then adds a script.
import { getRequestListener } from '@hono/node-server';
import { expressPages, honoPages } from 'assetry/templates';
import express from 'express';
import { Hono } from 'hono';
import { jsx } from 'hono/jsx';
import { Suspense as HonoSuspense, StreamingContext } from 'hono/jsx/streaming';
import { jsxRenderer, useRequestContext } from 'hono/jsx-renderer';
import { createContext, createElement, Suspense, use } from 'react';
import { renderToPipeableStream } from 'react-dom/server';

function componentsFor(h, usePage) {
  return {
    Layout({ children }) {
      const page = usePage();
      return h(
        'html',
        null,
        h('head', null, page.render('head')),
        h('body', null, children, page.render('footer')),
      );
    },
    Early() {
      usePage().title('Größe').inlineScript('window.ran = ["early"];');
      // Enough for React to cut the shell into several chunks.
      return h('p', null, 'é'.repeat(5000));
    },
    late(page) {
      page.inlineScript('ran.push("late");');
      return h('main', null, 'Arrived');
    },
  };
}

export const jsxApps = Object.entries({
  'React under Express'(site, ready, ...middleware) {
    const h = createElement;
    const PageContext = createContext();
    const { Layout, Early, late } = componentsFor(h, () => use(PageContext));
    const Late = ({ data }) => use(data) && late(use(PageContext));
    return express()
      .use(expressPages(site, { csp: true }), ...middleware)
      .get('/', (_, res) => {
        const { page } = res.locals;
        const waiting = h(Suspense, { fallback: 'Waiting' }, h(Late, { data: ready.then(() => true) }));
        const tree = h(PageContext, { value: page }, h(Layout, null, h(Early), h('div', null, waiting)));
        const stream = renderToPipeableStream(tree, {
          nonce: page.nonce,
          onShellReady: () => stream.pipe(res.type('html')),
        });
      });
  },
  "Hono's jsxRenderer"(site, ready) {
    const usePage = () => useRequestContext().get('page');
    const { Layout, Early, late } = componentsFor(jsx, usePage);
    const Late = () => {
      const page = usePage();
      return ready.then(() => late(page));
    };
    const WithNonce = ({ children }) =>
      jsx(StreamingContext, { value: { scriptNonce: usePage().nonce } }, jsx(Layout, null, children));
    const app = new Hono()
      .use(honoPages(site, { csp: true }), jsxRenderer(WithNonce, { stream: true }))
      .get('/', (c) =>
        c.render(jsx('div', null, jsx(Early), jsx(HonoSuspense, { fallback: 'Waiting' }, jsx(Late)))),
      );
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
});
