import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import {
  AssetFactory,
  AssetWriter,
  DirectoryResource,
  FileResource,
  LazyAssetManager,
} from 'assetry/pipeline';
import { NunjucksFormulaLoader, setupNunjucks, setupTwig, TwigFormulaLoader } from 'assetry/templates';
import fc from 'fast-check';
import nunjucks from 'nunjucks';
import Twig from 'twig';
import { describe, expect, it } from 'vitest';
import { buildIn, failureOf, projectWith, runScripts, snapshotOf } from '../helpers/building.js';
import { integrityOf, thrownBy, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const ENGINES = {
  twig: {
    loader: new TwigFormulaLoader(Twig),
    renderFile(site, views) {
      const twig = Twig.factory();
      setupTwig(twig, site);
      return String(twig.twig({ path: join(views, 'page.twig'), async: false, rethrow: true }).render());
    },
    render(site, data, context) {
      const twig = Twig.factory();
      setupTwig(twig, site);
      return String(twig.twig({ data, autoescape: true, rethrow: true }).render(context));
    },
  },
  njk: {
    loader: new NunjucksFormulaLoader(),
    renderFile(site, views) {
      const env = new nunjucks.Environment(new nunjucks.FileSystemLoader(views));
      setupNunjucks(env, site);
      return env.render('page.njk');
    },
    render(site, text, context) {
      const env = new nunjucks.Environment([], { autoescape: true });
      setupNunjucks(env, site);
      return env.renderString(text, context);
    },
  },
};

const SOURCES = {
  'styles/a.scss': '$x: 1px; a { top: $x; background: url(../img/logo.png) }',
  'styles/b.scss': 'b { top: 2px }',
  'js/a.js': 'log.push("a")',
  'js/b.ts': 'export const b: string = "b"; log.push(b)',
  'img/logo.png': 'PNG',
};

describe.each(Object.keys(ENGINES))('in %s', (extension) => {
  const { render, renderFile, loader } = ENGINES[extension];
  const loaders = { [extension]: loader };
  const projectOf = (template, config = {}) =>
    projectWith({ ...SOURCES, [`views/page.${extension}`]: template }, null, {
      build: { templates: 'views/*' },
      ...config,
    });
  const siteOf = (root) => Site.load(join(root, 'assetry.config.json'));
  async function page(template, { context, config, ...options } = {}) {
    const result = await buildIn(projectOf(template, config), { loaders, ...options });
    const html = render(siteOf(result.root), template, context);
    const urls = html.match(/\/build\/[^\s"<]+/g) ?? [];
    return { ...result, html, urls, texts: urls.map((url) => result.read(url.slice('/build/'.length))) };
  }
  const LINKS = `{% stylesheets 'styles/*.scss' filter='?minify' output='css/all.css' %}<link href="{{ asset_url }}" integrity="{{ asset_integrity }}">{% endstylesheets %}`;

  it('a tag gives its body the URL and integrity of the output', async () => {
    const { html, urls, texts, read } = await page(LINKS);
    expect(urls).toEqual([expect.stringMatching(/^\/build\/css\/all-[\da-f]{12}\.css$/)]);
    expect(html).toBe(`<link href="${urls[0]}" integrity="${integrityOf(texts[0])}">`);
    expect(texts[0]).toContain('b{top:2px}');
    expect(read(/url\(\.\.\/(.*?)\)/.exec(texts[0])[1])).toBe('PNG');
  });

  it('a tag repeats its body for each source in debug mode, without the optional filters', async () => {
    const asked = LINKS.replace(' filter', ' debug=true filter');
    for (const { texts } of [await page(LINKS, { debug: true }), await page(asked)])
      expect(texts).toEqual([expect.stringContaining('top: 1px'), expect.stringContaining('top: 2px')]);
  });

  it('a tag takes several sources, bundles and commas, and makes modules fit any script tag', async () => {
    const config = { prefix: '/static', bundles: { lib: { js: './js/a.js', filters: 'minify' } } };
    const template = `{%- javascripts "@lib", 'js/*'\n name="site", filter=['minify'] -%} {{ asset_url }} {%- endjavascripts %}`;
    const { html, texts } = await page(template, { config });
    expect(html).toMatch(/^\/static\/build\/site-[\da-f]{12}\.js$/);
    expect(runScripts(texts)).toEqual({ log: ['a', 'b'] });
  });

  it("a tag's body sees the page's variables, escaped, and leaves them as they were", async () => {
    const template = `{% set asset_url = 'mine' %}{% for n in [1] %}{% image 'img/logo.png' %}<img src="{{ asset_url }}" alt="{{ alt }}{{ n }}">{% endimage %}{% endfor %}{{ asset_url }}`;
    const { html, urls, texts } = await page(template, { context: { alt: '<"' } });
    expect(html).toBe(`<img src="${urls[0]}" alt="&lt;&quot;1">mine`);
    expect(texts).toEqual(['PNG']);
  });

  it('a tag works in a block of a template that extends another, and inside another tag', async () => {
    const child = `{% extends 'layout.${extension}' %}{% block a %}{% image 'img/logo.png' %}{% javascripts 'js/a.js' %}{% include 'part.${extension}' %}{% endjavascripts %} {{ asset_url }}{% endimage %}{% endblock %}`;
    const root = writeFiles(projectOf(child), {
      [`views/layout.${extension}`]: '[{% block a %}{% endblock %}]',
      [`views/part.${extension}`]: '{{ asset_url }}',
    });
    await buildIn(root, { loaders });
    expect(renderFile(siteOf(root), join(root, 'views'))).toMatch(
      /^\[\/build\/scripts-\w+\.js \/build\/logo-\w+\.png\]$/,
    );
  });

  it('a function stands for one URL, in debug mode too', async () => {
    const template = `{{ javascripts('js/*', '?minify') }} {% set css = stylesheets(['styles/a.scss', 'styles/b.scss'], 'minify', {output: 'all.css'}) %}{{ css.url }} {{ css.integrity }} {{ image("img/logo.png") }}`;
    const { html, urls, texts } = await page(template, { debug: true });
    expect(urls.map((url) => url.replace(/-[\da-f]{12}/, ''))).toEqual([
      '/build/scripts.js',
      '/build/all.css',
      '/build/logo.png',
    ]);
    expect(runScripts([texts[0]]).log).toEqual(['a', 'b']);
    expect(html).toContain(integrityOf(texts[1]));
  });

  it('a function with several outputs can be looped over, but not printed', async () => {
    const call = `stylesheets('styles/*', [], {debug: true})`;
    expect((await page(`{% for file in ${call} %}{{ file }} {% endfor %}`)).urls).toHaveLength(2);
    expect((await failureOf(page(`{{ ${call} }}`))).message).toMatch(/built as 2 files/);
  });

  it('build finds tags in nested blocks and past unknown tags, but not in comments, strings or raw text', async () => {
    const template = `{% mytag 1 2 %}{% block a %}{% if no %}{% set x %}{% image 'img/logo.png' %}{% endimage %}{% endset %}{% endif %}{% endblock %}{% endmytag %}
      {# {% image 'gone.png' %} #} {% verbatim %}{% image 'gone.png' %}{{ ' {% endverbatim %} image('gone.png')
      {{ "image('gone.png')" }} {{ post.image(size) }} {{ x | image(1) }} {{ image }}
      {% macro javascripts(file) %}{% endmacro %}{{ javascripts(file) }}`;
    const { files } = await buildIn(projectOf(template), { loaders });
    expect(files.map(({ file }) => file)).toEqual([expect.stringMatching(/^logo-/)]);
  });

  it.each([
    [`{% stylesheets path %}`, 'ERR_INVALID_TAG', /only literals.*"path"/],
    [`{{ image('img/' ~ name) }}`, 'ERR_INVALID_TAG', /only literals.*"~"/],
    [`{% stylesheets %}`, 'ERR_INVALID_TAG', /names no source/],
    [`{% stylesheets 'a' filters='x' %}`, 'ERR_INVALID_TAG', /Did you mean "filter"/],
    [`{% stylesheets 'a' debug='yes' %}`, 'ERR_INVALID_TAG', /true or false/],
    [`{% stylesheets 'gone/*.css' %}`, 'ERR_ASSET_NOT_FOUND', /matches no file/],
    [`{% image 'img/logos.png' %}`, 'ERR_ASSET_NOT_FOUND', /Did you mean "logo.png"/],
    [
      `{% stylesheets 'styles/*' filter='?minfy' debug=true %}`,
      'ERR_UNKNOWN_FILTER',
      /Did you mean "minify"/,
    ],
    [`{% stylesheets 'styles/*' output='../all.css' %}`, 'ERR_INVALID_TARGET', /inside the output folder/],
    [`{% stylesheets '@gone' %}`, 'ERR_UNKNOWN_BUNDLE', /"gone"/],
  ])('build refuses %s at its place', async (tag, code, message) => {
    const error = await failureOf(buildIn(projectOf(`<p>\r\n  ${tag}`), { loaders }));
    expect(error.code).toBe(code);
    expect(error.message).toContain(`page.${extension}:2:6: `);
    expect(error.message).toMatch(message);
  });

  it('build fetches a remote source each time', async () => {
    let version = 0;
    const origin = await listen((_request, response) => response.end(`log.push(${++version})`));
    const root = projectOf(`{{ javascripts(['${origin}/lib', 'js/a.js']) }}`);
    await buildIn(root, { loaders });
    expect(runScripts((await buildIn(root, { loaders })).js).log).toEqual([2, 'a']);
  });

  it('a tag that was not built says what to run', () => {
    expect(thrownBy(() => render(siteOf(projectOf('')), LINKS)).message).toMatch(
      /styles\/\*\.scss.*assetry build/,
    );
  });

  it('a lazy manager makes the assets of templates for a writer', async () => {
    const root = projectOf(
      `{% stylesheets 'styles/b.scss' filter='sass,?minify' output='css/all.css' %}{% endstylesheets %}{{ javascripts('@lib', [], {name: 'main'}) }}`,
    );
    const factory = new AssetFactory(root);
    const manager = new LazyAssetManager(factory);
    manager.setFormula('lib', { inputs: ['js/a.js'], options: { output: 'lib.js' } });
    manager.setLoader('views', loader);
    manager.addResource(new DirectoryResource(join(root, 'views'), /\.(twig|njk)$/), 'views');
    await new AssetWriter(join(root, 'web')).writeManagerAssets(manager);
    expect(Object.keys(snapshotOf(join(root, 'web'))).sort()).toEqual(['css/all.css', 'lib.js', 'main.js']);
    expect(readFileSync(join(root, 'web/css/all.css'), 'utf8')).toBe('b{top:2px}\n');
    expect(loader.load(new FileResource(join(root, `views/page.${extension}`))).main).toMatchObject({
      inputs: ['@lib'],
    });
  });

  it('any text gives formulae or an AssetryError', () => {
    const word = fc.constantFrom(
      ...`{% %} {{ }} {# #} image javascripts ( ) [ ] { } , = : ' " 'a' "b" filter debug true raw endraw \\ - __proto__`.split(
        ' ',
      ),
      ' ',
      '\n',
    );
    const property = fc.property(
      fc.array(word, { maxLength: 25 }),
      fc.constantFrom('', '{% image ', '{{ image('),
      (words, start) => {
        try {
          const formulae = loader.load({
            path: import.meta.filename,
            getContent: () => start + words.join(''),
          });
          return Object.values(formulae).every(({ inputs }) => inputs.length > 0);
        } catch (error) {
          return error.name === 'AssetryError';
        }
      },
    );
    expect(fc.check(property, { seed: 6, numRuns: 2000 }).counterexample).toBeNull();
  });
});
