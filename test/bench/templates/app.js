// One page of an Express app, with its tags written by hand, placed by markers, or injected.
import { createHash, randomBytes } from 'node:crypto';
import { Site } from 'assetry';
import { expressPages } from 'assetry/templates';
import express from 'express';
import nunjucks from 'nunjucks';

const scripts = Array.from({ length: 10 }, (_, index) => ({
  src: `/js/file-${index}.js`,
  integrity: `sha384-${createHash('sha384').update(String(index)).digest('base64')}`,
}));
const rows = Array.from({ length: 50 }, (_, id) => ({ id, name: `Customer ${id}`, total: id * 7 }));

const documentOf = (head, footer) => `<!doctype html>
<html lang="en">
<head><meta charset="utf-8">${head}</head>
<body>
<table>
{% for row in rows %}<tr><td>{{ row.id }}</td><td><a href="/orders/{{ row.id }}">{{ row.name }}</a></td><td>{{ row.total }}</td></tr>
{% endfor %}</table>
${footer}</body>
</html>
`;
const tagOf = ({ src, integrity }) =>
  `<script src="${src}" type="text/javascript" crossorigin="anonymous" integrity="${integrity}" nonce="{{ nonce }}"></script>\n`;
const additions = `{{ page.title('Order ' ~ order).add('app').inlineScript('showOrder(' ~ order ~ ');') }}`;

const TEMPLATES = {
  hand: documentOf(
    '<title>Order {{ order }}</title>',
    `${scripts.map(tagOf).join('')}<script nonce="{{ nonce }}">showOrder({{ order }});</script>`,
  ),
  markers: documentOf("{{ page.render('head') }}", `${additions}{{ page.render('footer') }}`),
  injected: documentOf('', additions),
};

function nonceByHand(_request, response, next) {
  const nonce = randomBytes(16).toString('base64');
  response.locals.nonce = nonce;
  response.setHeader(
    'Content-Security-Policy',
    `script-src 'nonce-${nonce}'; style-src 'self' 'nonce-${nonce}'`,
  );
  next();
}

/** The binding has V8 keep the response's properties in a hash table, which speeds up Node's own code too. */
function inHashTable(_request, response, next) {
  const { locals } = response;
  Reflect.deleteProperty(response, 'locals');
  response.locals = locals;
  next();
}

export function appFor(name) {
  const way = name === 'tuned' ? 'hand' : name;
  const app = express();
  const loader = { getSource: (path) => ({ src: TEMPLATES[way], path }) };
  new nunjucks.Environment(loader).express(app);
  app.enable('view cache');
  const site = new Site({ bundles: { app: { js: scripts } } });
  if (name === 'tuned') app.use(inHashTable);
  app.use(way === 'hand' ? nonceByHand : expressPages(site, { csp: true }));
  let order = 0;
  app.get('/', (_request, response) => response.render('orders.njk', { rows, order: ++order }));
  return app;
}
