import { describe, expect, it } from 'vitest';
import { projectWith } from '../helpers/building.js';
import { release, under } from '../helpers/files.js';
import { builtSite, check, finding, PICKER } from '../helpers/site-check.js';
import { packageAt } from '../helpers/stylesheet-packages.js';

const APP = { namespaces: { APP: { url: '/app', dir: 'app' } } };
const asModule = (src) => [{ src, type: 'module' }];

describe('a module in a classic tag', () => {
  it.each(['import "./b.js";', 'export const a = 1;', 'import.meta.url;', 'await 1;'])(
    'is an error: %s',
    async (code) => {
      const files = { 'app/a.js': code, 'app/b.js': '' };
      expect(await check(projectWith(files, { js: '{APP}/a.js' }, APP))).toEqual([
        finding('wrong-type', '{APP}/a.js', /app.a\.js is an ES module.*"type": "module"/),
      ]);
      expect(await check(projectWith(files, { js: asModule('{APP}/a.js') }, APP))).toEqual([]);
    },
  );

  it.each(['/app/a.js', 'vendor://acme/picker/a.js', 'acme/lib@1'])('is found behind %s', async (js) => {
    const content = 'export {};';
    const files = {
      ...PICKER,
      ...under('vendor', release({ content })),
      'app/a.js': content,
      'vendor/acme/picker/a.js': content,
    };
    expect(await check(projectWith(files, { js }, APP))).toEqual([finding('wrong-type', js, /ES module/)]);
    expect(await check(projectWith(files, { js: asModule(js) }, APP))).toEqual([]);
  });

  it('is reported once, where it is listed, under a prefix and a hashed name', async () => {
    const config = {
      prefix: 'https://cdn.example/site',
      namespaces: { APP: { ...APP.namespaces.APP, fingerprint: true } },
      bundles: { part: { js: '{APP}/a.js' } },
    };
    expect(await check(projectWith({ 'app/a.js': 'export {};' }, { requires: 'part' }, config))).toEqual([
      finding('wrong-type', '{APP}/a.js', /ES module/),
    ]);
  });

  it('is not a script that only has the words', async () => {
    const code = '// import a from "a"\nvar await = "export {}"; import("./a.js"); import("lazy");';
    expect(await check(projectWith({ 'app/a.js': code }, { js: '{APP}/a.js' }, APP))).toEqual([]);
  });
});

it('finds a file that is served as another type than its tag needs', async () => {
  const files = { 'app/a.scss': '', 'app/a.js': '', 'app/b.css': '', 'app/a.ts': 'let a: 1;' };
  const app = { css: ['{APP}/a.scss', '{APP}/a.js'], js: ['{APP}/b.css', '{APP}/a.ts'] };
  const found = (await check(projectWith(files, app, APP))).filter(({ severity }) => severity === 'error');
  expect(found).toEqual([
    finding('wrong-type', 'a.scss', /refuse as a stylesheet.*have it built/),
    finding('wrong-type', 'a.js', 'List it under "js"'),
    finding('wrong-type', 'b.css', 'List it under "css"'),
    finding('wrong-type', 'a.ts', /refuse as a script/),
  ]);
});

describe('a module that is served as it is', () => {
  const siteWith = (files, app, config) =>
    projectWith(files, { js: asModule('{APP}/a.js'), ...app }, { ...APP, ...config });

  it('cannot import a stylesheet or JSON without attributes', async () => {
    const code = [
      'import "./a.css";',
      'import a from "./a.json" with { type: "json" };',
      'import("./a.json", { with: { type: "json" } });',
    ].join('\n');
    expect(await check(siteWith({ 'app/a.js': code, 'app/a.css': '', 'app/a.json': '{}' }))).toEqual([
      finding('wrong-type', 'a.css', /text\/css.*refuse as a module/, 'app/a.js'),
    ]);
  });

  it("needs each name that it imports in the page's import map", async () => {
    const files = {
      ...under('vendor', release({ type: 'module', imports: { kit: 'acme/lib/js/lib-1.0.0.js' } })),
      'app/a.js': 'import "./b.js";',
      'app/b.js': 'import "kit";',
    };
    const mapped = { imports: 'acme/lib@1' };
    const bundles = { other: { js: asModule('{APP}/a.js') } };
    expect(await check(siteWith(files, mapped))).toEqual([]);
    expect(await check(siteWith(files, mapped, { bundles }))).toEqual([
      finding('unmapped-import', 'kit', /"kit" is not in the import map.*"other"/, 'app/b.js'),
    ]);
  });

  it('gets a warning for a missing worker, but not for the URL of a folder', async () => {
    const code = ['./gone.js', 'here.js', './icons/', './v1.2/', '.']
      .map((url) => `new URL("${url}", import.meta.url);`)
      .join('\n');
    const found = await check(siteWith({ 'app/a.js': code, 'app/here.js': '' }));
    expect(found).toEqual([finding('not-served', 'gone.js', /nothing serves "\/app\/gone.js"/, 'app/a.js')]);
    expect(found[0].severity).toBe('warning');
  });

  it('must parse, with all that it imports', async () => {
    const files = { 'app/a.js': 'import "./b.js";', 'app/b.js': '\nexport const b: number = 1;' };
    expect(await check(siteWith(files))).toEqual([
      finding('script-syntax', 'const b', /browsers run nothing.*TypeScript/, 'app/b.js'),
    ]);
  });

  it("can import only a package's files that are public", async () => {
    const files = { ...PICKER, 'vendor/acme/picker/a.js': 'import "./b.js";', 'vendor/acme/picker/b.js': '' };
    const app = { js: asModule('vendor://acme/picker/a.js') };
    expect(await check(projectWith(files, app))).toEqual([
      finding('not-served', 'b.js', /"expose"/, 'vendor/acme/picker/a.js'),
    ]);
    expect(await check(projectWith(files, app, { expose: ['acme/picker/b.js'] }))).toEqual([]);
  });
});

describe("a package's URL from the site's root", () => {
  const css =
    'a { top: url(/assets/fonts/a.woff); left: url(/assets/fonts/b.woff); right: url(/img/own.png) }';
  const dist = { 'dist/kit.css': css, 'dist/assets/fonts/a.woff': '', 'dist/assets/fonts/b.woff': '' };
  const files = { 'a.css': '@import "kit/dist/kit.css";', ...packageAt('node_modules/kit', {}, dist) };
  const findingsWith = async (config) => check(await builtSite(files, { css: './a.css' }, config));
  const dir = 'node_modules/kit/dist/assets';

  it('is one warning where the package has the files, and nothing says who serves them', async () => {
    const found = await findingsWith({});
    const fix = `variable .* to "kit/dist/assets/".*"url": "/assets", "dir": "${dir}"`;
    expect(found).toEqual([finding('not-served', 'a.woff', fix, 'node_modules/kit/dist/kit.css')]);
    expect(found[0].severity).toBe('warning');
  });

  it.each([[{ url: '/assets', dir }], [{ url: '/assets' }]])('is fine with the namespace %j', async (KIT) => {
    expect(await findingsWith({ namespaces: { KIT } })).toEqual([]);
  });

  it('is a warning in a vendored stylesheet too, unlike a file that the release lacks', async () => {
    const content = `${css} b { top: url(gone.png) }`;
    const filepath = 'acme/lib/assets/a.css';
    const vendor = under('vendor', {
      ...release({ kind: 'css', content, filepath, srcurl: '/assets/acme/lib/a.css' }),
      [filepath]: content,
      'acme/lib/assets/assets/fonts/a.woff': '',
    });
    expect(await check(projectWith(vendor, { css: 'acme/lib@1' }))).toEqual([
      finding('not-served', 'a.woff', /variant "local"/, 'vendor/acme/lib/assets/a.css'),
    ]);
  });
});
