import { validateHeaderValue } from 'node:http';
import { runInNewContext } from 'node:vm';
import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { JSDOM } from 'jsdom';
import { parse, serializeOuter } from 'parse5';
import { describe, expect, it } from 'vitest';
import { integrityOf, release, thrownBy } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { elementsOf, listed, siteWith } from '../helpers/pages.js';

const newPage = (options) => siteWith().page(options);
const xmlElements = (text) =>
  Array.from(new DOMParser().parseFromString(`<a>${text}</a>`, 'text/xml').documentElement.childNodes).filter(
    ({ tagName }) => tagName,
  );

describe('head tags', () => {
  it('come as title, meta, links, styles and scripts, whatever the order of adding', () => {
    const page = newPage({ nonce: 'n' })
      .script('/a.js', { section: 'head' })
      .json({ a: 1 }, { id: 'data' })
      .inlineStyle('a{}')
      .icon('/i.svg')
      .meta('a', 'b')
      .title('T');
    expect(page.render('head').split('\n')).toEqual([
      '<title>T</title>',
      '<meta name="a" content="b">',
      '<link rel="icon" href="/i.svg">',
      '<style nonce="n">a{}</style>',
      '<script type="application/json" id="data" nonce="n">{"a":1}</script>',
      '<script src="/a.js" type="text/javascript" nonce="n"></script>',
    ]);
  });

  it('keep the last of a name, except where Open Graph repeats', () => {
    const page = newPage().title('a').title('b').canonical('/a').canonical('/b').meta('m', 1).meta('m', 2);
    for (const [name, content] of [
      ['og:title', 'x'],
      ['og:title', 'y'],
      ['og:image', 'A'],
      ['og:image:width', 9],
      ['og:image', 'B'],
      ['og:image:width', 9],
    ])
      page.property(name, content);
    expect(elementsOf(page.render()).map(({ text, content, href }) => text ?? content ?? href)).toEqual([
      'b',
      '2',
      'y',
      'A',
      '9',
      'B',
      '9',
      '/b',
    ]);
  });

  it.each(['title', 'canonical', 'meta:m', 'property:og:image', '/feed', 'data', 'code', '/a.css'])(
    'are found and deleted as %s',
    (id) => {
      const page = newPage()
        .title('t')
        .canonical('/c')
        .meta('m', 1)
        .property('og:image', 'i')
        .link('alternate', '/feed')
        .json(1, { id: 'data' })
        .inlineScript('1', { id: 'code' })
        .style('/a.css');
      expect([page.has(id), page.delete(id).has(id), elementsOf(page.render()).length]).toEqual([
        true,
        false,
        7,
      ]);
    },
  );

  it.each([
    (page) => page.link('next', ' Java\nScript:alert(1)'),
    (page) => page.canonical('javascript:1'),
    (page) => page.icon('data:text/html,x'),
    (page) => page.tag('base', { HREF: 'javascript:1' }),
    (page) => page.script('javascript:1'),
    (page) => page.script('data:,1'),
    (page) => page.script('/a.js', { 'a"b': 1 }),
    (page) => page.script('/a.js', { integirty: 'x' }),
    (page) => page.script('/a.js', { integrity: 'sha384-short' }),
    (page) => page.script('/a.js', { requires: 'nothing' }),
    (page) => page.script(null),
    (page) => page.add({ js: '/a.js', reqiures: 'a' }),
    (page) => page.add(undefined),
    (page) => page.tag('a b'),
    (page) => page.tag('script', { type: 'text/template' }, '</script>'),
    (page) => page.json(1, { type: 'module' }),
    (page) => page.json(1n),
  ])('refuse at once: %s', (call) => {
    expect(thrownBy(() => call(newPage())).name).toBe('AssetryError');
  });

  const hostile = fc.string({
    unit: fc.constantFrom(
      '</script>',
      '</ScRiPt ',
      '<script',
      '<!--',
      '-->',
      '</style>',
      '</title>',
      ']]>',
      '&amp;',
      '"',
      "'",
      '\\',
      '\r',
      '\n',
      '\u2028',
      'é😀',
      ' ',
    ),
  });

  it('keep any text as text, in HTML and in XHTML', () => {
    const site = siteWith();
    const property = fc.property(hostile, fc.boolean(), (text, xml) => {
      const page = site
        .page({ xml })
        .title(text)
        .meta(text, text)
        .tag('noscript', { title: text })
        .json({ text });
      page.inlineStyle(`/*${text}*/`).inlineScript(`result = ${JSON.stringify(text)}`);
      const found = xml
        ? xmlElements(page.render()).map((element) => ({
            text: element.textContent,
            content: element.getAttribute('content'),
          }))
        : elementsOf(page.render());
      expect(found).toHaveLength(6);
      expect([
        found[0].text ?? '',
        found[1].content,
        JSON.parse(found[4].text).text,
        runInNewContext(found[5].text),
      ]).toEqual([text, text, text, text]);
    });
    fc.assert(property, { seed: 6, numRuns: 200 });
  });

  it('keep the meaning of code that compares with a name like "script"', () => {
    const [{ text }] = elementsOf(
      newPage()
        .inlineScript('var script = 2; [1 <script, /<script>/.test("<" + "script>"), "\0\\\x01"].join()')
        .render(),
    );
    expect(runInNewContext(text)).toBe('true,true,\0\x01');
  });
});

describe('other forms of output', () => {
  const filled = () =>
    newPage({ nonce: 'n' }).title('a<b').style('/a.css').script('/a.js', { defer: true }).inlineScript('1<2');

  it('has the same tags as nodes', () => {
    const html = filled().render();
    expect(
      filled()
        .nodes(parse(''))
        .map((node) => serializeOuter(node))
        .join('\n'),
    ).toBe(html.replace(' defer', ' defer=""'));
    expect(
      filled()
        .nodes(new JSDOM().window.document)
        .map((node) => node.outerHTML)
        .join('\n'),
    ).toBe(html.replace(' defer', ' defer=""'));
  });

  it('has the same tags as data', () => {
    expect(JSON.parse(JSON.stringify(filled())).footer).toEqual([
      {
        id: '/a.js',
        tag: 'script',
        attributes: { src: '/a.js', type: 'text/javascript', defer: true, nonce: 'n' },
      },
      { tag: 'script', attributes: { nonce: 'n' }, text: '1<2' },
    ]);
  });

  it.each([
    '<!doctype html><html><head><meta charset=utf-8>§</head>\r\n<BODY class=a>x¶</BODY ></html>\n',
    '\uFEFF<head><!-- </head> --><script>"</head>"</script>§</head><textarea></body></textarea>¶</body><!-- </body> -->',
    '<!doctype html><meta charset=utf-8>§<p>x¶',
    '<!doctype html>§<p><template></body></template>¶</html>',
    '<html lang=en>§<body>x¶',
    '<link rel=a>§</head><p>x¶</body>',
    '§¶',
    '§<body>x¶<!-- open',
    '§<body><div>¶<template><p>',
    '§<body><table><tr><td>x¶</body>\n</html>\n',
    '§<body><p>x¶<svg><g></g>',
    '§<p>x</body><p>y¶</body></html>',
    '<head><meta content="</head>"><title></head></title><noscript></head></noscript>§</head><a title="<!--">¶</body>',
    '<head>§</head><script>"<!--<script>"</script></body>--></script>¶</body></html>',
    '<head>§</head><svg><title>x</title><style/></svg><template><p></template><select></select>¶</body>',
    '<head>§</head><p>x¶<!-- </body></html>',
    '<head>§</head><p title="<script>">x¶<textarea></script></body></html>',
    '<head>§</head><p>x¶<template><svg></svg></body></html>',
    '<head>§</head><p>¶<script><!--<script></script></body></html>',
  ])('injects into %j', (marked) => {
    const page = () => newPage().style('/a.css').script('/a.js');
    expect(page().inject(marked.replace(/[§¶]/g, ''))).toBe(
      marked.replace('§', page().render('head')).replace('¶', page().render('footer')),
    );
  });

  it('injects only what is not rendered, and a late stylesheet still reaches the head', () => {
    const page = newPage().style('/a.css');
    const head = page.render('head');
    const html = page.style('/b.css').inject(`<head>${head}</head><body></body>`);
    expect([listed(html), html.endsWith('</head><body></body>'), page.inject(html)]).toEqual([
      ['/a.css', '/b.css'],
      true,
      html,
    ]);
  });

  it('gives each page its own inline code, and the hash of that code', () => {
    const site = siteWith({ bundles: { a: { js: 'https://cdn.example/a.js' } } });
    const pageOf = (user) =>
      site
        .page()
        .inlineScript(`greet("${user}")`, { id: 'greet', requires: 'a' })
        .inlineScript(`track("${user}")`, { requires: 'greet' })
        .inlineStyle(`.${user}{}`)
        .delete('greet');
    for (const user of ['ann', 'ann', 'eve']) pageOf(user).render();
    const page = pageOf('bob');
    expect(listed(page.render())).toEqual([
      '.bob{}',
      'https://cdn.example/a.js',
      'greet("bob")',
      'track("bob")',
    ]);
    expect(page.csp()).toContain(integrityOf('track("bob")', 'sha256'));
  });

  it('gives each page its own attributes, also where they are objects that print as text', () => {
    const site = siteWith();
    const userOf = (name) => {
      const page = site.page().script('/a.js', { 'data-user': { toString: () => name } });
      return elementsOf(page.render())[0]['data-user'];
    };
    expect(['ann', 'eve', 'bob'].map(userOf)).toEqual(['ann', 'eve', 'bob']);
  });

  it('shares no state between pages', () => {
    const site = siteWith({ bundles: { a: { js: [{ src: '/a.js', defer: true }] } } });
    site.page({ nonce: 'one' }).add('a').script('/b.js', { requires: 'a' }).title('t').render();
    expect(site.page().add('a').render()).toBe('<script src="/a.js" type="text/javascript" defer></script>');
  });
});

describe('modules', () => {
  const chunk = integrityOf('chunk');
  const vendor = {
    ...release({
      name: 'dep',
      type: 'module',
      imports: { dep: 'acme/dep/js/dep-1.0.0.js' },
      srcurl: 'https://cdn.example/dep@1.0.0/js/dep.js',
      files: { 'acme/dep/a b.js': chunk, 'acme/dep/a.map': chunk },
    }),
    ...release({
      type: 'module',
      imports: { lib: 'acme/lib/js/lib-1.0.0.js' },
      requires: { modules: ['acme/dep@1'] },
    }),
  };
  const page = () => siteWith({ prefix: '/s' }, { vendor }).page();

  it('form one import map in the head, with every chunk beside its module', () => {
    const [map, ...rest] = elementsOf(page().imports('acme/lib@1').render());
    expect([map.type, rest]).toEqual(['importmap', []]);
    expect(JSON.parse(map.text)).toEqual({
      imports: { lib: '/s/js/lib-1.0.0.js', dep: 'https://cdn.example/dep@1.0.0/js/dep.js' },
      integrity: {
        '/s/js/lib-1.0.0.js': integrityOf('/* lib-1.0.0 */\n'),
        'https://cdn.example/dep@1.0.0/js/dep.js': integrityOf('/* dep-1.0.0 */\n'),
        'https://cdn.example/dep@1.0.0/a%20b.js': chunk,
      },
    });
    expect(page().script('acme/lib@1').csp()).toContain(`'${chunk}'`);
  });

  it('may come late only where the map already serves them', () => {
    const late = page().imports('acme/dep@1');
    late.render('head');
    expect(thrownBy(() => late.imports('acme/lib@1')).code).toBe('ERR_ALREADY_RENDERED');
    expect(listed(late.script('acme/dep@1').script('/m.mjs').render('footer'))).toEqual([
      'https://cdn.example/dep@1.0.0/js/dep.js',
      '/m.mjs',
    ]);
  });
});

describe('headers', () => {
  const hash = integrityOf('a');

  it('has a policy by nonce', () => {
    const page = newPage({ nonce: 'abc' }).script('/a.js').style('https://cdn.example/a;b.css?x');
    expect(page.csp({ extra: { 'script-src': ["'strict-dynamic'"] } })).toBe(
      "script-src 'nonce-abc' 'strict-dynamic'; style-src 'self' 'nonce-abc' https://cdn.example/a%3Bb.css",
    );
  });

  it('has a policy by hashes', () => {
    const page = newPage()
      .script('/a.js', { integrity: hash })
      .script('/b.js?v=1')
      .inlineScript('a\r\nb')
      .inlineStyle('c')
      .json(1);
    expect(thrownBy(() => page.csp()).code).toBe('ERR_ORIGIN_NEEDED');
    expect(page.csp({ origin: 'https://site.example' })).toBe(
      `script-src '${hash}' https://site.example/b.js '${integrityOf('a\nb', 'sha256')}'; style-src 'self' '${integrityOf('c', 'sha256')}'`,
    );
    expect(newPage().csp()).toBe("script-src 'none'; style-src 'self'");
  });

  it('lets no text add a directive', () => {
    expect(thrownBy(() => newPage({ nonce: "a'; x" }).csp()).code).toBe('ERR_INVALID_ARGUMENT');
    expect(thrownBy(() => newPage().csp({ extra: { 'img-src': 'a;b' } })).code).toBe('ERR_INVALID_ARGUMENT');
  });

  it('has preloads that match the tags, in whole entries, which Node takes as early hints', async () => {
    const page = newPage({ nonce: 'n' })
      .style('/é>.css')
      .script('/a.js', { integrity: hash })
      .script('/m.mjs')
      .script('/old.js', { nomodule: true });
    const entries = [
      '</%C3%A9%3E.css>; nonce="n"; rel=preload; as=style',
      `</a.js>; crossorigin=anonymous; integrity="${hash}"; nonce="n"; rel=preload; as=script`,
      '</m.mjs>; nonce="n"; rel=modulepreload',
    ];
    expect([page.linkHeader(), page.linkHeader({ maxBytes: 60 })]).toEqual([entries.join(','), entries[0]]);
    validateHeaderValue('link', page.linkHeader());
    const origin = await listen((_, response) =>
      response.writeEarlyHints({ link: page.linkHeader() }, () => response.end('sent')),
    );
    expect(await (await fetch(origin)).text()).toBe('sent');
  });
});
