// A site and calls of its pages, right and wrong, for the compilers that check them.
import { join } from 'node:path';
import { run } from './command.js';
import { ROOT, release, under, writeFiles } from './files.js';

const imports = (version) => ({ mod: `acme/mod/js/mod-${version}.js` });

export const SITE = {
  'assetry.config.json': {
    namespaces: { APP: { url: '/app' }, '%CDN': { url: 'https://cdn.example' } },
    bundles: { ui: { js: 'acme/lib@3' }, 'admin/users': { js: '/a.js' }, 404: { css: '/a.css' } },
  },
  ...under('vendor', {
    ...release({ version: '3.3.1' }),
    ...release({ version: '3.3.1', variant: 'min' }),
    ...release({ version: '2.0.0-next.1' }),
    ...release({ name: 'small', variant: 'min' }),
    ...release({ name: 'chart.js', version: '4.1.0' }),
    ...release({ name: 'theme', kind: 'css' }),
    ...release({ name: 'mod', version: '1.0.0' }),
    ...release({ name: 'mod', version: '2.1.0', type: 'module', imports: imports('2.1.0') }),
    ...Object.fromEntries(
      Object.entries(release({ name: 'Extra', filepath: null, checksum: null })).map(([path, content]) => [
        path.replace('acme/Extra/', 'acme/lib/'),
        content,
      ]),
    ),
  }),
};

const SOURCES =
  `acme/lib@3 acme/lib@3.3 acme/lib@3.3.1:min ACME/Lib@3 acme/lib/lib@3 acme/LIB/lib@3:min acme/lib/Lib@3
  acme/lib/Extra@1 acme/lib/extra@1 acme/lib/other@3 acme/lib@2.0.0-next.1 acme/lib@2 acme/lib@4 acme/lib@3.9 acme/lib@3:mini
  acme/lib@^3.1 acme/lib@~3.3.0:min acme/lib@3.x acme/lib@3.X.x acme/lib@* acme/lib@x acme/lib@v3 acme/lib@=3.3.1
  acme/lib@>=2 acme/lib@^1||^3 acme/lib@^2.0.0-next.0 acme/lib@^4 acme/lib@~5.1 acme/lib@4.x acme/lib@latest acme/lib@
  acme/lib@3: acme/lib acme/lob@3 acne/lib@3 acme/lob@* acme/small@1 acme/small@1:min acme/chart.js@4 acme/chart.js@5
  acme/chart.js acme/theme@1 lib lib@3 npm:lib@3 @acme/lib@3 @ui ui a/b/c/d@1 a/b/c/d@1.min /app.js /api/config /acme/lob@3
  app.js js/app.min.js js/app.php img/a@2x.js img/a@2x.png acme/lob@3/dist/a.js app.js?v=1 https://cdn.example/lob@3
  HTTPS://cdn.example/a {APP}/a [APP]/a |APP|a %CDN/lob@3`.split(/\s+/);

/** JavaScript that is TypeScript too, so that it can be both run and compiled. */
export const CALLS = [
  ...[...SOURCES, '', ' acme/lib@3 ', 'acme/lib@ 3 :min', 'acme/lib@>=3 <4', ' acme/lib@4'].map(
    (source) => `page.script('${source}');`,
  ),
  ...['acme/theme@1', 'acme/theme@^1', 'acme/lib@3', 'acme/theme@1:min', '/a.css'].map(
    (source) => `page.style('${source}');`,
  ),
  ...['acme/mod@2', 'acme/mod@^2.1', 'acme/mod@1', 'acme/lib@3', '/a.js', 'mod'].map(
    (text) => `page.imports('${text}');`,
  ),
  "page.imports('acme/mod@2', 'acme/mud@2');",
  ...[
    '',
    "'ui'",
    "'uii'",
    "'UI'",
    "'404', 'admin/users', 'defined'",
    "'ui', 'admin'",
    "'ui', String('ui'), 'nope'",
    "'acme/lib@3'",
    "{ js: 'acme/lib@3', css: ['acme/theme@1', '/a.css'], requires: 'ui', before: ['404'], order: 1 }, 'ui'",
    "{ js: ['@ui', { src: 'acme/small@1:min', defer: true }], imports: 'acme/mod@2' }",
    "{ js: 'lib', baseUrl: '/js' }",
    "{ js: 'acme/lob@3' }",
    "{ js: 'acme/lob@3', baseUrl: '/js' }",
    "{ js: ['/a.js', { src: 'acme/lib@4' }] }",
    "{ js: '@uii' }",
    "{ css: 'acme/lib@3' }",
    "{ imports: ['acme/mod@1'] }",
    "{ js: '/a.js', before: 'uii' }",
    "{ js: '/a.js', csss: '/a.css' }",
  ].map((list) => `page.add(${list});`),
  "page.script('/a.js', { id: 'own' }).add({ js: '/b.js', requires: 'own' });",
  "page.title('a').add('ui').style('acme/theme@1').script('acme/lib@5');",
  "page.add(Math.random() < 2 ? 'uii' : 'ui');",
  "page.script(Math.random() < 2 ? 'acme/lib@9' : '/a.js');",
];

/** Calls whose arguments the compiler cannot know, or that only TypeScript can write. All must compile. */
export const OPEN_CALLS = [
  'page.add(text).script(text).style(text).imports(text);',
  "page.add(...texts).add('ui', ...texts).imports(...texts).add(...(['ui', '404'] as const));",
  "page.add(flag ? 'ui' : '404').script(flag ? 'acme/lib@3' : '/a.js').add(flag ? text : { js: text });",
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is code for the compiler.
  'page.add(`page-${text}`).script(`acme/lib@${text}`).script(`/js/${text}`).imports(`acme/mod@${count}`);',
  'page.add(bundle).add(...[bundle, text]).add({ js: texts, css: [text, { src: text }], imports: texts });',
  "page.add({ js: '/a.js', filters: ['minify'], csp: { 'img-src': ['data:'] } });",
  "page.add(text as any).script(text as any).add(text as string & { brand: 'name' }).add(Name.Ui);",
  "page.script(site.resources.requireJavaScript('acme', 'lib', 'lib', 3), { defer: true });",
  '<Name extends string>(name: Name) => page.add(name).script(name).imports(name).add({ js: [name] });',
  '<Given extends BundleConfig>(given: Given) => page.add(given);',
  'texts.forEach((name) => page.add(name)); texts.map(page.url, page);',
  "const first: Parameters<Page['script']>[0] = text; page.script(first);",
  "const all: Parameters<Page['add']> = [text, bundle]; page.add(...all);",
  'const plain: { add(...names: string[]): unknown; script(source: string): unknown } = page;',
];

const START = `import { type BundleConfig, type Page, Site } from 'assetry';
  declare module 'assetry' { interface BundleNames { defined: true } }
  declare const site: Site, page: Page, text: string, texts: string[], flag: boolean, count: number, bundle: BundleConfig;
  enum Name { Ui = 'ui' }`.replaceAll('\n', '');

/** Compiles files, each given as its lines, and gives the lines that are refused. */
export async function refusedLines(
  root,
  files,
  compiler = join(ROOT, 'node_modules/typescript/bin/tsc'),
  options = {},
) {
  const texts = Object.entries(files).map(([name, lines]) => [name, [START, ...lines].join('\n')]);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    types: [],
    lib: ['es2022'],
    ...options,
  };
  writeFiles(root, { ...Object.fromEntries(texts), 'tsconfig.json': { compilerOptions } });
  const { stdout } = await run(process.execPath, [compiler], { cwd: root });
  const errors = stdout.matchAll(/^(?:(\S+)\((\d+),\d+\): )?error.*/gm);
  return [...new Set([...errors].map(([message, file, line]) => files[file]?.[line - 2] ?? message))];
}
