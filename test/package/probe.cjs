// Uses every feature that loads a dependency, on the site in the current folder. It is handed the
// modules, so that one text serves as part of an ES module, of a CommonJS app and of a Jest test.
const { createServer, get } = process.getBuiltinModule('node:http');
const zlib = process.getBuiltinModule('node:zlib');

const DECODERS = { br: zlib.brotliDecompressSync, gzip: zlib.gunzipSync };

function ask(port, path, headers) {
  return new Promise((resolve, reject) => {
    get({ host: '127.0.0.1', port, path, headers, agent: false }, async (response) => {
      const chunks = [];
      for await (const chunk of response) chunks.push(chunk);
      const { 'content-encoding': coding, 'content-type': type, etag } = response.headers;
      const body = String((DECODERS[coding] ?? Buffer.from)(Buffer.concat(chunks)));
      resolve({ status: response.statusCode, coding, type, etag, body });
    }).on('error', reject);
  });
}

async function serve(assets, url) {
  const server = createServer(assets.handle);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  try {
    const whole = await ask(port, url, {});
    const answers = [whole];
    for (const headers of [
      { 'accept-encoding': 'br' },
      { 'accept-encoding': 'gzip' },
      { range: 'bytes=0-5' },
      { 'if-none-match': whole.etag },
    ])
      answers.push(await ask(port, url, headers));
    return {
      answers: answers.map(({ status, coding, body }) => [status, coding ?? 'identity', body]),
      linkedImage: (await ask(port, '/vendor/acme/lib/css/a.png', {})).type,
      exposedFont: (await ask(port, '/vendor/acme/lib/fonts/a.woff2', {})).type,
      fetched: await (await assets.fetch(new Request(`http://127.0.0.1${url}`))).text(),
    };
  } finally {
    server.close();
  }
}

function failureOf(action) {
  try {
    return action();
  } catch (error) {
    return error;
  }
}

module.exports = async function probe(core, { ResourceServer }, templates, { Hono }) {
  const site = core.Site.load();
  const find = (name, version) => site.resources.requireJavaScript('acme', name, name, version);
  const script = find('lib', '^3');
  const page = site.page().add('app').inlineScript('go()');

  const app = new Hono();
  app.use(templates.honoPages(site, { csp: true }));
  app.get('/', (c) => c.html(`<!doctype html><head></head><body>${c.get('page').add('app')}</body>`));
  const response = await app.request('/');

  const load = (path) =>
    new templates.NunjucksFormulaLoader().load({
      path,
      getContent: () => '{{ image("a.png", { name: "logo" }) }}',
    });
  const noEngine = failureOf(() => load('a.njk'));

  return {
    range: script.descriptor.version,
    prerelease: find('lib', '>=4.0.0-a').descriptor.version,
    intact: script.validateFile(),
    changed: find('changed', 1).validateFile(),
    node: script.generateScriptDomNode({ nodeName: '#document', childNodes: [] }).tagName,
    csp: page.csp(),
    injected: page.inject('<!doctype html><head><!-- </head> --></head><body></body>'),
    view: templates.renderView(site.page(), (inner) => `${inner.render('head')}${inner.title('Home')}`),
    binding: [await response.text(), response.headers.get('content-security-policy')],
    formulae: Object.values(load(process.env.TEMPLATE_WITH_ENGINE)).map(({ inputs }) => inputs),
    noEngine: [noEngine instanceof core.AssetryError, noEngine.code],
    findings: core
      .validate(['assetry.config.json'])
      .findings.map(({ code }) => code)
      .sort(),
    ...(await serve(new ResourceServer(site), script.getSrcAttribute())),
  };
};
