import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import zlib, { constants, createGunzip, createGzip, gzipSync } from 'node:zlib';
import { Site } from 'assetry';
import { koaPages } from 'assetry/templates';
import fc from 'fast-check';
import Koa from 'koa';
import { describe, expect, it } from 'vitest';
import { frameworks, get, HTML, open, reading } from '../helpers/frameworks.js';
import { listen } from '../helpers/http.js';

const errors = [];
const site = new Site(
  { bundles: { app: { css: '/app.css', js: '/app.js' } } },
  { onError: (error) => errors.push(error.code) },
);
const reported = () => errors.splice(0);
const GZIP = { headers: { 'accept-encoding': 'gzip' } };

const add = (page) => page.add('app').title('Größe 😀');
const documentOf = (head, footer) =>
  `\uFEFF<!-- é --><!doctype html><html><head><!-- </head> --><script>"</head></body></html>"</script>${head}</head><body>€ q 😀${footer}</body>\n</html>\n`;
const marked = (page) => documentOf(add(page).render('head'), page.render('footer'));
const unmarked = (page) => add(page) && documentOf('', '');
const expected = (nonce) => marked(site.page({ nonce }));
const cycle = (page) => page.add({ js: ['/a.js', '/b.js'] }, { js: ['/b.js', '/a.js'] });

function cut(text, places) {
  const bytes = new TextEncoder().encode(text);
  const ends = [...places.map((place) => place % bytes.length).sort((a, b) => a - b), bytes.length];
  return ends
    .map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end))
    .filter(({ length }) => length > 0);
}

async function* slowly(chunks) {
  for (const chunk of chunks) yield await turn(chunk);
}

describe.each(frameworks)('%s', (name, { serve, compress, connect }) => {
  it('gives the same page wherever the chunks are cut', async () => {
    let current;
    const origin = await serve(site, { csp: true }, (page) => ({
      body: Readable.from(cut(current.write(page), current.places)),
    }));
    const everyByte = Array.from({ length: 400 }, (_, index) => index);
    const cases = fc.record({ write: fc.constantFrom(marked, unmarked), places: fc.array(fc.nat(400)) });
    const examples = [marked, unmarked].map((write) => [{ write, places: everyByte }]);
    const isSame = async (given) => {
      current = given;
      const { text, nonce } = await get(origin);
      expect(text).toBe(expected(nonce));
    };
    await fc.assert(fc.asyncProperty(cases, isSame), { seed: 13, numRuns: 10, examples });
    expect(reported()).toEqual([]);
  });

  const length = (html) => String(Buffer.byteLength(html));
  const WAYS = {
    'a Uint8Array': (html) => ({ body: Buffer.from(html) }),
    'a web stream': (html) => ({ body: ReadableStream.from(slowly(cut(html, [150]))) }),
    'a stream with a length': (html) => ({
      body: Readable.from(slowly(cut(html, [150]))),
      headers: { 'content-length': length(html) },
    }),
    'bytes that the app compressed': (html) => ({
      body: gzipSync(html),
      headers: { 'content-encoding': 'gzip' },
    }),
    'writeHead with an object': (html, res) =>
      void res.writeHead(200, { 'Content-Type': HTML, 'Content-Length': length(html) }).end(html),
    'writeHead with a message and a flat list': (html, res) =>
      void res.writeHead(200, 'Fine', ['Content-Type', HTML, 'Content-Length', length(html)]).end(html),
    'writeHead with pairs': (html, res) =>
      void res.writeHead(200, [['content-length', length(html)]]).end(new TextEncoder().encode(html)),
    'end in base64': (html, res) => void res.end(Buffer.from(html).toString('base64'), 'base64'),
    'write, waiting for each callback': async (html, res) => {
      res.setHeader('content-length', length(html));
      for (const chunk of cut(html, [2, 9, 150])) await new Promise((resolve) => res.write(chunk, resolve));
      await new Promise((resolve) => res.end(resolve));
    },
    flushHeaders: (html, res) => {
      res.writeHead(200, { 'content-type': HTML, 'content-length': length(html) }).flushHeaders();
      res.end(html);
    },
  };

  it.each(Object.entries(WAYS))('fills a page that is sent by %s', async (_, send) => {
    for (const write of [marked, unmarked]) {
      const { text, nonce } = await get(
        await serve(site, { csp: true }, (page, res) => send(write(page), res)),
      );
      expect(text).toBe(expected(nonce));
    }
    expect(reported()).toEqual([]);
  });

  it.each(['before', 'after'])('fills a page with compression mounted %s it', async (place) => {
    for (const write of [marked, unmarked]) {
      for (const bodyOf of [String, (html) => Readable.from(slowly(cut(html, [150])))]) {
        const route = (page) => ({ body: bodyOf(write(page)) });
        const { text, nonce, headers } = await get(
          await serve(site, { csp: true }, route, { [place]: [compress()] }),
          GZIP,
        );
        expect([text, headers['content-encoding']]).toEqual([expected(nonce), 'gzip']);
      }
    }
  });

  it('sends all of a large page to a slow visitor, with compression mounted after it', async () => {
    const slow = connect((_request, response, next) => {
      const { write } = response;
      response.write = (...args) => {
        write.apply(response, args);
        setImmediate(() => response.emit('drain'));
        return false;
      };
      next();
    });
    const noise = randomBytes(150_000).toString('hex');
    const route = (page) => ({ body: Readable.from(cut(`${marked(page)}${noise}`, [1e5, 2e5])) });
    const { text, nonce } = await get(
      await serve(site, { csp: true }, route, { before: [slow], after: [compress()] }),
      GZIP,
    );
    expect(text === expected(nonce) + noise).toBe(true);
  });

  it('keeps the status, its message and repeated headers of writeHead', async () => {
    const origin = await serve(site, {}, (page, res) => {
      res.writeHead(418, 'Short', ['Set-Cookie', 'a=1', 'set-cookie', 'b=2', 'Content-Type', HTML]);
      res.end(`${res.headersSent}${page.render()}`);
    });
    const response = await open(origin);
    expect([response.statusCode, response.statusMessage, response.headers['set-cookie']]).toEqual([
      418,
      'Short',
      ['a=1', 'b=2'],
    ]);
    expect(await reading(response)()).toBe('true');
  });

  it('answers HEAD with the policy, and never with the length of the unfilled page', async () => {
    const routes = [
      (page) => ({ body: marked(page) }),
      (page) => WAYS['a stream with a length'](marked(page)),
      (page, res) =>
        void res.writeHead(200, { 'content-type': HTML, 'content-length': length(marked(page)) }).end(),
    ];
    // Hono makes a new answer to HEAD, so a route cannot write its own.
    for (const route of routes.slice(0, name === 'Hono' ? 2 : 3)) {
      const { nonce, headers } = await get(await serve(site, { csp: true }, route), { method: 'HEAD' });
      expect(nonce).toHaveLength(24);
      expect([length(expected(nonce)), undefined]).toContain(headers['content-length']);
    }
  });

  it('sends each chunk at once, and a late script before the end of the body', async () => {
    const body = new PassThrough();
    let page;
    const origin = await serve(site, { csp: true }, (given) => {
      page = given;
      body.write(`<!doctype html><head>${add(page).render('head')}</head><body>alpha`);
      return { body };
    });
    const until = reading(await open(origin));
    expect(await until('alpha')).toMatch(/<title>Größe.*<body>alpha$/s);
    expect(() => page.title('Late')).toThrow(expect.objectContaining({ code: 'ERR_ALREADY_RENDERED' }));
    body.write(`${page.style('/late.css').render('footer')}beta`);
    expect(await until('beta')).toMatch(
      /alpha<link [^>]*late.css[^>]*>\n<script src="\/app.js"[^>]*><\/script>beta$/,
    );
    page.script('/last.js');
    body.end('</body></html>');
    expect(await until()).toMatch(/beta<script src="\/last.js"[^>]*><\/script><\/body><\/html>$/);
    expect(reported()).toEqual([]);
  });

  it.each([
    [HTML, '<!-- wait --> '],
    ['text/event-stream', ''],
  ])('sends the headers of %s with a first chunk of %j', async (type, first) => {
    let end;
    const origin = await serve(site, {}, (page, res) => {
      res.writeHead(200, { 'content-type': type }).write(first);
      end = () => res.end(`<!doctype html><head></head>${page.script('/a.js').render()}`);
    });
    const until = reading(await open(origin));
    expect(await until(first)).toBe(first);
    end();
    expect((await until()).match(/<script src="\/a.js"/g)).toHaveLength(1);
  });

  it('injects the head around markers for one kind, and prints no tag twice', async () => {
    const route = (page) => {
      add(page).script('/early.js', { section: 'head' });
      const [css, js] = ['css', 'js'].map((kind) => page.render('head', { kind }));
      async function* chunks() {
        yield* slowly([`<!doctype html><head>${css}</head><body>`, js]);
        yield `${page.render()}</body>`;
      }
      return { body: Readable.from(chunks(), { objectMode: false }) };
    };
    const { text } = await get(await serve(site, {}, route));
    expect(text.match(/app.css|<title>|<body>|\w+\.js/g).join(' ')).toBe(
      'app.css <title> <body> early.js app.js',
    );
  });

  it('goes on streaming a page that is compressed before it is filled', async () => {
    const body = createGzip({ flush: constants.Z_SYNC_FLUSH });
    const origin = await serve(site, {}, (page) => {
      body.write(`<!doctype html><head>${add(page).render('head')}</head><body>alpha`);
      return { body, headers: { 'content-encoding': 'gzip' } };
    });
    const until = reading((await open(origin)).pipe(createGunzip()));
    expect(await until('alpha')).toContain('<title>Größe');
    body.end('</body>');
    expect(await until()).toMatch(/alpha<script src="\/app.js"[^>]*><\/script><\/body>$/);
  });

  it('reads a stream no faster than the visitor does, and stops when they leave', async () => {
    const row = Buffer.alloc(65_536, 'x');
    let count = 0;
    const body = new Readable({ read: () => body.push(++count < 1000 ? row : null) });
    const origin = await serve(site, {}, (page, res) => {
      body.push(`<!doctype html><head>${add(page).render('head')}</head><body>`);
      // `pipe` leaves it to the app to close the source.
      if (name === 'Express') res.once('close', () => body.destroy());
      return { body };
    });
    const response = await open(origin);
    for (let seen = -1; seen !== count; ) {
      seen = count;
      for (let turns = 0; turns < 20; turns++) await turn();
    }
    expect(count).toBeLessThan(500);
    response.destroy();
    await new Promise((resolve) => body.on('error', resolve).on('close', resolve));
    expect(count).toBeLessThan(1000);
  });

  it('fills a marker in JSON, in an event stream, in Latin-1, and in upper case', async () => {
    const tags = `<script src="/a.js" type="text/javascript" nonce="n"></script>\n<script nonce="n">a()</script>`;
    const send = async (type, bodyOf) => {
      const route = (page) => ({
        body: bodyOf(page.script('/a.js').inlineScript('a()').render('footer')),
        headers: { 'content-type': type },
      });
      return (await get(await serve(site, { nonce: () => 'n' }, route))).bytes.toString('latin1');
    };
    const inPieces = (text) => Readable.from(slowly(cut(text, [20])));
    expect(
      JSON.parse(await send('application/json', (marker) => inPieces(JSON.stringify([marker])))),
    ).toEqual([tags]);
    expect(await send('text/event-stream', (marker) => inPieces(`data: ${marker}\n\n`))).toBe(
      `data: ${tags.replace('\n', '\ndata: ')}\n\n`,
    );
    expect(await send('text/html; charset=iso-8859-1', (marker) => Buffer.from(`é${marker}`, 'latin1'))).toBe(
      `é${tags}`,
    );
    expect(await send(HTML, (marker) => marker.toUpperCase())).toBe(tags);
  });

  it('leaves other bodies, and files that are offered in ranges, as they are', async () => {
    const bytes = Buffer.from('<!doctype html><head></head>\xFFq', 'latin1');
    for (const given of [{ 'content-type': 'image/png' }, { 'accept-ranges': 'bytes' }]) {
      const headers = { ...given, 'content-length': String(bytes.length) };
      const route = (page) => add(page) && { body: Readable.from(slowly([bytes])), headers };
      expect(await get(await serve(site, {}, route))).toMatchObject({ bytes, headers });
    }
  });

  it('passes on a compressed page that has no bytes, as a proxy gets for HEAD or a redirect', async () => {
    const headers = { 'content-type': HTML, 'content-encoding': 'gzip' };
    const routes = [
      () => ({ body: Readable.from(slowly([Buffer.alloc(0)])), headers }),
      (_, res) => {
        res.writeHead(200, headers).flushHeaders();
        res.end();
      },
    ];
    for (const route of routes) {
      const origin = await serve(site, { csp: true }, route);
      for (const method of ['HEAD', 'GET'])
        expect(await get(origin, { method })).toMatchObject({ status: 200, text: '' });
    }
    expect(reported()).toEqual([]);
  });

  it.each(['whole', 'streamed'])(
    'fills a %s page in Zstandard if Node has that, and else fails',
    async (way) => {
      const origin = await serve(site, { csp: true }, (page) => {
        const bytes = (zlib.zstdCompressSync ?? Buffer.from)(marked(page));
        const body =
          way === 'whole' ? bytes : Readable.from(slowly([bytes.subarray(0, 9), bytes.subarray(9)]));
        return { body, headers: { 'content-encoding': 'zstd' } };
      });
      const { status, bytes, nonce } = await get(origin);
      if (zlib.zstdDecompressSync) expect(String(zlib.zstdDecompressSync(bytes))).toBe(expected(nonce));
      else
        expect([status, `${bytes}${reported()}`]).toEqual([
          500,
          expect.stringContaining('ERR_UNFILLED_MARKER'),
        ]);
    },
  );

  describe('fails with the cause', () => {
    let earlier;
    const FAULTS = {
      'a page that cannot be ordered': ['ERR_DEPENDENCY_CYCLE', (page) => ({ body: cycle(page).render() })],
      'a marker that a filter cut short': [
        'ERR_UNFILLED_MARKER',
        (page) => ({ body: page.render().slice(0, 30) }),
      ],
      "an earlier request's marker": [
        'ERR_UNFILLED_MARKER',
        (page) => {
          earlier ??= page.render();
          return { body: `<p>${earlier}` };
        },
      ],
      'an encoding that it cannot read': [
        'ERR_UNFILLED_MARKER',
        (page) => ({ body: Buffer.from(page.render()), headers: { 'content-encoding': 'x-own' } }),
      ],
    };

    it.each(Object.entries(FAULTS))('for %s', async (_, [code, route]) => {
      const streamed = (page) => {
        const answer = route(page);
        return { ...answer, body: Readable.from(slowly([Buffer.from(answer.body)])) };
      };
      for (const each of [route, streamed]) {
        earlier = undefined;
        const origin = await serve(site, { csp: true }, each);
        await get(origin);
        const { status, text, headers } = await get(origin);
        expect([status, headers['content-encoding']]).toEqual([500, undefined]);
        expect(text).not.toMatch(/assetry[\da-f]{8}/);
        expect(`${text} ${reported()}`).toContain(code);
      }
    });

    it('for a marker in a header', async () => {
      const route = (page) => ({ body: 'x', headers: { 'x-tags': page.render() } });
      const { status, headers, text } = await get(await serve(site, {}, route));
      expect([status, headers['x-tags']]).toEqual([500, undefined]);
      expect(`${text} ${reported()}`).toContain('ERR_UNFILLED_MARKER');
    });

    it('and cuts the connection, once the headers have gone', async () => {
      const body = new PassThrough();
      let page;
      const origin = await serve(site, {}, (given) => {
        page = given;
        body.write('<p>alpha');
        return { body };
      });
      const response = await open(origin);
      body.end(cycle(page).render());
      await expect(once(response.resume(), 'end')).rejects.toThrow('aborted');
      expect(reported()).toEqual(['ERR_DEPENDENCY_CYCLE']);
    });
  });
});

it('fills the layout that earlier middleware puts around a body', async () => {
  const app = new Koa()
    .use(async (ctx, next) => {
      await next();
      ctx.body = documentOf(ctx.state.head, ctx.body);
    })
    .use(koaPages(site, { csp: true }))
    .use((ctx) => {
      const { page } = ctx.state;
      ctx.state.head = add(page).render('head');
      Object.assign(ctx, { type: HTML, body: page.render('footer') });
    });
  const { text, nonce } = await get(await listen(app.callback()));
  expect(text).toBe(expected(nonce));
});

it('fills text in the encoding that the app names', async () => {
  const [, { serve }] = frameworks[0];
  for (const [encoding, charset] of [
    ['latin1', 'iso-8859-1'],
    ['utf16le', 'utf-16le'],
  ]) {
    const origin = await serve(site, {}, (page, res) => {
      res
        .setHeader('content-type', `text/html; charset=${charset}`)
        .end(`é${page.title('Größe').render()}`, encoding);
    });
    expect((await get(origin)).bytes.toString(encoding)).toBe('é<title>Größe</title>');
  }
});

it("hands on the status that Express 4 takes as send's second argument", async () => {
  const [, { serve }] = frameworks[0];
  const likeExpress4 = (_request, response, next) => {
    const { send } = response;
    response.send = (body, status = 200) => send.call(response.status(status), body);
    next();
  };
  const route = (page, response) => void response.send(marked(page), 410);
  const { status, text, nonce } = await get(
    await serve(site, { csp: true }, route, { before: [likeExpress4] }),
  );
  expect([status, text]).toEqual([410, expected(nonce)]);
});
