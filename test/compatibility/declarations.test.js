// The published types are documentation too, and their names are promised like any other export.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { readDeclarations } from '../helpers/declarations.js';
import { folderWith, ROOT } from '../helpers/files.js';

const words = (text) => text.trim().split(/\s+/).sort();

/** Types that need no import: short names for plain values, and the parts of other packages' objects that we use. */
const OPAQUE = words(`AttributeValue CustomCode Kind Loaders PathLike VariantArgument VersionArgument
  Dom KoaContext NunjucksEnvironment TwigEngine`);

let declarations;
beforeAll(() => {
  declarations = readDeclarations((name) => OPAQUE.includes(name));
});

it.each(
  Object.entries({
    assetry: `AssetryErrorCode BuildConfig BundleConfig BundleNames CspOptions CspSources Descriptor EntryConfig Finding Installed
    JsonOptions LinkHeaderOptions ManifestConfig PageOptions RenderOptions Report ResourceManagerOptions SiteConfig
    SiteCspOptions SiteOptions TagAttributes TagData TagOptions ValidateOptions`,
    'assetry/server': 'ResourceServerOptions',
    'assetry/dev': 'DevServerOptions',
    'assetry/templates': 'NunjucksLoaderOptions PagesOptions PolicyOptions',
    'assetry/pipeline': `Asset AssetFactoryOptions AssetOptions AssetSource BuildOptions BuildResult BuiltFile Cache
    CommandOptions CssembedOptions EngineOptions Filter FilterInput FilterResult Formula FormulaLoader FormulaResource
    HandlebarsOptions HttpAssetOptions ImageOptions LessOptions MappedResult PostcssOptions SassOptions SourceMap
    StylusOptions TailwindOptions Worker`,
  }),
)('%s exports just its types', async (entry, names) => {
  const values = Object.keys(await import(join(ROOT, `dist/${entry.split('/')[1] ?? 'index'}.js`)));
  expect(declarations.exports[entry].filter((name) => !values.includes(name)).sort()).toEqual(words(names));
});

it('has a hover text for every public member', () => {
  const { members } = declarations;
  expect(members.map(({ name }) => name)).toEqual(
    expect.arrayContaining([
      'Page.add',
      'Site.constructor',
      'Descriptor.npm.path',
      'BuiltFile.bytes',
      'sass',
    ]),
  );
  expect(members.filter(({ text }) => !text).map(({ name }) => name)).toEqual([]);
});

it('exports the type of every option and result', () => {
  const { uses } = declarations;
  expect(uses).toContainEqual({ entry: 'assetry', user: 'Page.csp', type: 'CspOptions', from: ['assetry'] });
  // Any entry point may use the main one's types, and the pipeline's classes and interfaces belong to the pipeline.
  const isImportable = ({ entry, from, type }) =>
    from.includes(entry) || from.includes('assetry') || (from.length > 0 && !type.endsWith('Options'));
  expect(uses.filter((use) => !isImportable(use)).map(({ user, type }) => `${user}: ${type}`)).toEqual([
    // These are the language's own `ErrorOptions`, which a project with a `lib` before es2022 does not have.
    'AssetryError.constructor: unnamed options',
  ]);
});

it('loads the types of no optional package, such as esbuild', () => {
  const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const isFrom = (file, name) =>
    [name, `@types/${name}`].some((folder) => file.includes(`/node_modules/${folder}/`));
  const { files } = declarations;
  expect(files.filter((file) => Object.keys(peerDependencies).some((name) => isFrom(file, name)))).toEqual(
    [],
  );
});

it('has an example for each of the main members', () => {
  const main =
    words(`AssetCollection AssetFactory.createAsset AssetryError DevServer Filter Page Page.add Page.csp
    Page.inject Page.inlineScript Page.render Page.script Page.style ResourceManager ResourceManager.getCSS
    ResourceManager.getJavaScript ResourceServer Site Site.define Site.url build expressPages fastifyPages honoPages
    koaPages renderView setupNunjucks setupTwig validate`);
  const shown = declarations.members.filter(({ examples }) => examples.length > 0).map(({ name }) => name);
  expect(main.filter((name) => !shown.includes(name))).toEqual([]);
});

/** What an example may use without declaring it. Express, Koa and Twig have no types of their own. */
const GIVEN = `
type Request_ = import('node:http').IncomingMessage;
type Response_ = import('node:http').ServerResponse;
type Handler = (req: Request_, res: Response_, next: () => void) => void;
type KoaContext = { req: Request_; res: Response_; originalUrl: string };
declare const expressApp: { use(handler: Handler): void; get(path: string, handler: Handler): void };
declare const koaApp: { use(middleware: (ctx: KoaContext, next: () => Promise<void>) => unknown): void };
declare const Twig: { extend(extension: (internals: object) => void): void };
declare const nunjucks: typeof import('nunjucks'), helmet: typeof import('helmet').default;
declare const ejs: { renderFile(path: string, data: object): Promise<string> };
declare const fastify: import('fastify').FastifyInstance, honoApp: import('hono').Hono;
declare const env: import('nunjucks').Environment, http: typeof import('node:http'), res: Response_;
declare const rm: import('assetry').ResourceManager, site: import('assetry').Site, page: import('assetry').Page;
declare const script: import('assetry').JavaScriptResource, stylesheet: import('assetry').CssResource;
declare const assets: import('assetry/server').ResourceServer, factory: import('assetry/pipeline').AssetFactory;
declare const nonce: string;`;

/** What `app` is in the examples of each binding. */
const APPS = {
  expressPages: `{ use(...handlers: Handler[]): void; get(path: string, handler: (req: Request_, res: {
    locals: { page: Page }; render(view: string): void }) => void): void }`,
  fastifyPages: `{ register(plugin: import('fastify').FastifyPluginAsync): void; get(path: string, handler: (
    request: { page: Page }, reply: { view(name: string): unknown }) => unknown): void }`,
  honoPages: "import('hono').Hono",
  koaPages: `{ use(middleware: (
    ctx: { state: { page: Page }; body: unknown }, next: () => Promise<void>) => unknown): void }`,
};

it('has only examples that compile', async () => {
  const imports = Object.entries(declarations.exports).map(([entry, names]) => {
    const own = names.filter((name) => entry === 'assetry' || !declarations.exports.assetry.includes(name));
    return `import { ${own.join(', ')} } from '${entry}';`;
  });
  const examples = declarations.members.flatMap(({ name, examples }) =>
    examples.map((code, index) => [
      `${name}-${index}.mts`,
      [...imports, `declare const app: ${APPS[name] ?? 'never'};`, code].join('\n'),
    ]),
  );
  const linked = ['fastify', 'helmet', 'hono', '@types'].map((name) => [
    `node_modules/${name}`,
    { link: join(ROOT, 'node_modules', name) },
  ]);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
  };
  const folder = folderWith({
    ...Object.fromEntries([...examples, ...linked]),
    'node_modules/assetry': { link: ROOT },
    'given.ts': GIVEN,
    'wrong.mts': "page.title('Orders', 'twice');",
    'tsconfig.json': { compilerOptions: { ...compilerOptions, moduleDetection: 'legacy' } },
  });
  const { stdout } = await run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: folder,
  });
  expect(stdout.trim().split('\n')).toEqual([expect.stringMatching(/^wrong\.mts.*Expected 1 arguments/)]);
});
