// A TypeScript app beside the frameworks' own types, at the versions that a user installs today.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, inject, it } from 'vitest';
import { makeFolder, ROOT, removeFolder } from '../helpers/files.js';
import { CALLS, OPEN_CALLS, refusedLines, SITE } from '../helpers/typed-pages.js';
import { installIn, succeed } from './app.js';

const TYPED = ['express', 'koa', 'node', 'nunjucks', 'twig'].map((name) => `@types/${name}`);
const TYPESCRIPT_5 = join(inject('tools'), 'typescript5/bin/tsc');

const app = makeFolder();
afterAll(() => removeFolder(app));
beforeAll(async () => {
  const dependencies = Object.fromEntries([...TYPED, 'fastify', 'hono'].map((name) => [name, 'latest']));
  await installIn(app, { ...SITE, 'package.json': { private: true, dependencies } });
  await succeed(app, 'npx', 'assetry', 'types', '--pages');
});

const SET_UP = [
  "import express from 'express'; import Fastify from 'fastify'; import { Hono } from 'hono'; import Koa from 'koa';",
  "import nunjucks from 'nunjucks'; import Twig from 'twig'; import { ResourceServer } from 'assetry/server';",
  "import * as templates from 'assetry/templates'; const assets = new ResourceServer(site);",
  'express().use(assets.handle, templates.expressPages(site, { nonce: (req, res) => res.locals.nonce }));',
  'Fastify().register(templates.fastifyPages(site, { csp: true }));',
  'new Hono().use(templates.honoPages(site));',
  'new Koa().use(assets.koa).use(templates.koaPages(site));',
  "templates.setupNunjucks(nunjucks.configure('views'), site);",
  'templates.setupTwig(Twig, site); new templates.TwigFormulaLoader(Twig);',
];

const routes = (name) => [
  `express().get('/', (req, res) => { res.locals.page.add('${name}'); });`,
  `Fastify().get('/', (request) => { request.page.add('${name}'); });`,
  `new Hono().get('/', (c) => c.html(c.get('page').add('${name}').render()));`,
  `new Koa().use((ctx) => { ctx.state.page.add('${name}'); });`,
];

it("fits each framework's types, and checks the page that it gives a route", async () => {
  const files = { 'app.mts': [...SET_UP, ...routes('ui'), ...routes('iu')] };
  const options = { types: ['node'], lib: ['esnext', 'dom'], skipLibCheck: true };
  expect(await refusedLines(app, files, undefined, options)).toEqual(routes('iu'));
});

it('refuses the same calls in TypeScript 5 as in the current one', async () => {
  const files = { 'app.mts': [...CALLS, ...OPEN_CALLS] };
  const refusedBy = (compiler) => refusedLines(app, files, compiler, { skipLibCheck: true, types: ['node'] });
  const current = await refusedBy(join(ROOT, 'node_modules/typescript/bin/tsc'));
  expect(current).toContain("page.add('uii');");
  expect(await refusedBy(TYPESCRIPT_5)).toEqual(current);
});
