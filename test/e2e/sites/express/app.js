const { Site } = require('assetry');
const { ResourceServer } = require('assetry/server');
const { expressPages } = require('assetry/templates');
const express = require('express');
const helmet = require('helmet');

const site = Site.load('assetry.config.json');
const assets =
  process.env.NODE_ENV === 'development'
    ? new (require('assetry/dev').DevServer)(site, { templates: ['views/**'] })
    : new ResourceServer(site);

const app = express();
app.set('view engine', 'pug');
app.use(assets.handle);
// By default helmet admits inline styles, and styles and fonts from any host. Its img-src has the data: that Bootstrap needs.
app.use(helmet({ contentSecurityPolicy: { directives: { styleSrc: "'self'", fontSrc: "'self'" } } }));
app.use(expressPages(site, { csp: { merge: true } }));

app.get('/', (_req, res) => res.render('home'));
app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
