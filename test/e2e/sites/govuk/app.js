import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import nunjucks from 'nunjucks';

const site = Site.load('assetry.config.json');
const inDevelopment = process.env.NODE_ENV === 'development';
const assets = inDevelopment
  ? new (await import('assetry/dev')).DevServer(site, { templates: ['views/**'] })
  : new ResourceServer(site);
const extra = { 'default-src': "'self'", 'object-src': "'none'", 'base-uri': "'none'" };

const app = express();
nunjucks.configure(['views', 'node_modules/govuk-frontend/dist'], { express: app, noCache: inDevelopment });
app.use(assets.handle);
app.use(expressPages(site, { csp: { extra } }));

// A service needs only one of the two: the package's Sass, or the files that `assetry add` has copied.
app.get('/', (_request, response) => response.render('report.njk', { bundle: 'app' }));
app.get('/precompiled', (_request, response) => response.render('report.njk', { bundle: 'precompiled' }));
app.listen(process.env.PORT ?? 8080, '127.0.0.1');
