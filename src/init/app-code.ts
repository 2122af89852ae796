import type { AppStyle } from './app-style.js';

const BINDINGS = {
  express: {
    serve: 'app.use(assets.handle);',
    mount: 'use',
    page: 'res.locals.page',
  },
  fastify: {
    serve: "app.addHook('onRequest', (request, reply, done) => assets.handle(request.raw, reply.raw, done));",
    mount: 'register',
    page: 'request.page',
  },
  hono: {
    serve: 'app.use((c, next) => assets.fetch(c.req.raw, () => next().then(() => c.res)));',
    mount: 'use',
    page: "c.get('page')",
  },
  koa: { serve: 'app.use(assets.koa);', mount: 'use', page: 'ctx.state.page' },
} as const;

// Where the app has no policy, even a merge sends ours, which would block the tags that the app has today.
const POLICIES = {
  none: {
    options: '',
    advice: 'Once all your tags come from it, pass { csp: true } for a Content Security Policy.',
  },
  listed: {
    options: '',
    advice: "If helmet sends a policy, pass { csp: { merge: true } }, so that it allows the page's scripts.",
  },
  default: {
    options: ', { csp: { merge: true } }',
    advice: "The merge makes helmet's policy allow the page's scripts.",
  },
};

const LOAD_DEV = {
  module: "await import('assetry/dev')",
  commonjs: "require('assetry/dev')",
  compiled: "require('assetry/dev') as typeof import('assetry/dev')",
};

// Without this, `c.get('page')` does not compile.
const HONO_TYPES = [
  "declare module 'hono' {",
  "  interface ContextVariableMap { page: import('assetry').Page }",
  '}',
  '',
];

const PLAIN_SERVER = [
  'createServer((req, res) =>',
  '  assets.handle(req, res, () => {',
  "    const page = site.page().title('Hello');",
  `    const html = \`<!doctype html><head>\${page.render('head')}</head><h1>Hello</h1>\${page.render('footer')}\`;`,
  "    res.setHeader('Content-Type', 'text/html; charset=utf-8').end(html);",
  '  }),',
  ").listen(Number(process.env.PORT ?? 3000), '127.0.0.1');",
];

/**
 * The lines that put assetry into an app. Without a framework, they are a whole server.
 * @param config The config file, from the folder in which the app starts.
 * @param templates Globs from the config's folder.
 */
export function appCode(
  { framework, syntax, isTypeScript, helmet }: AppStyle,
  config: string,
  templates: readonly string[],
): string {
  const load = (name: string, from: string): string =>
    syntax === 'commonjs' ? `const { ${name} } = require('${from}');` : `import { ${name} } from '${from}';`;
  return [
    ...(framework ? [] : [load('createServer', 'node:http')]),
    load('Site', 'assetry'),
    load('ResourceServer', 'assetry/server'),
    ...(framework ? [load(`${framework}Pages`, 'assetry/templates')] : []),
    '',
    ...(framework === 'hono' && isTypeScript ? HONO_TYPES : []),
    `const site = Site.load(${literal(config)});`,
    "const assets = process.env.NODE_ENV === 'development'",
    `  ? new (${LOAD_DEV[syntax]}).DevServer(site, { templates: [${templates.map(literal).join(', ')}] })`,
    '  : new ResourceServer(site);',
    ...(framework ? mounting(framework, helmet) : PLAIN_SERVER),
  ].join('\n');
}

function mounting(framework: keyof typeof BINDINGS, helmet: AppStyle['helmet']): string[] {
  const { serve, mount, page } = BINDINGS[framework];
  const { options, advice } = POLICIES[helmet ?? 'none'];
  return [
    serve,
    `// Each request gets a page, as ${page}.`,
    `// ${advice}`,
    `app.${mount}(${framework}Pages(site${options}));`,
  ];
}

function literal(text: string): string {
  const escaped = text
    .replace(/['\\]/g, '\\$&')
    .replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
  return `'${escaped}'`;
}
