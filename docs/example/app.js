import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import nunjucks from 'nunjucks';

const site = Site.load(join(import.meta.dirname, 'assetry.config.json'));
const inDevelopment = process.env.NODE_ENV === 'development';
const assets = inDevelopment
  ? new (await import('assetry/dev')).DevServer(site, { templates: ['views/**'] })
  : new ResourceServer(site);
const strict = { 'default-src': "'self'", 'object-src': "'none'", 'base-uri': "'none'" };

export const app = express();
nunjucks.configure(join(import.meta.dirname, 'views'), {
  express: app,
  autoescape: true,
  noCache: inDevelopment,
});

app.use(assets.handle);
app.use(expressPages(site, { csp: { extra: strict }, link: true }));
app.get('/', (_request, response) => response.render('home.njk'));
app.get('/about', (_request, response) => response.render('about.njk'));
