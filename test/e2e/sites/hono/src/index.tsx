import { serve } from '@hono/node-server';
import { honoPages } from 'assetry/templates';
import { Hono } from 'hono';
import { jsxRenderer } from 'hono/jsx-renderer';
import { assets, csp, site } from './assets.js';
import { Details, Subscribed } from './fragments.js';
import { Layout } from './layout.js';
import { Report, Shop } from './pages.js';

const TURBO_STREAM = { 'Content-Type': 'text/vnd.turbo-stream.html; charset=utf-8' };

const app = new Hono();
app.use((c, next) => assets.fetch(c.req.raw, () => next().then(() => c.res)));
app.use(honoPages(site, { csp, integrityPolicy: true }));
app.use(jsxRenderer(Layout));

app.get('/', (c) => c.render(<Shop />));
app.get('/report', (c) => c.render(<Report />));
app.get('/details', (c) => c.html(<Details page={c.get('page')} />));
app.post('/orders', (c) => c.redirect('/report', 303));
app.post('/subscriptions', (c) => c.html(<Subscribed page={c.get('page')} />, 200, TURBO_STREAM));

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
