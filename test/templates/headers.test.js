import { PassThrough } from 'node:stream';
import { Site } from 'assetry';
import { honoPages } from 'assetry/templates';
import helmet from 'helmet';
import { Hono } from 'hono';
import { etag as honoEtag } from 'hono/etag';
import { NONCE, secureHeaders } from 'hono/secure-headers';
import onHeaders from 'on-headers';
import { describe, expect, it } from 'vitest';
import { frameworks, get, open, reading } from '../helpers/frameworks.js';

const POLICY = 'content-security-policy';
const integrity = `sha384-${'Zm9v'.repeat(16)}`;
const bundles = {
  app: { js: [{ src: '/app.js', integrity }] },
  pay: { js: [{ src: '/pay.js', integrity }], csp: { 'script-src': 'https://pay.example/v3.js' } },
};

function watchedSite() {
  const errors = [];
  return {
    errors,
    site: new Site({ bundles }, { onError: (error) => errors.push(`${error.code} ${error.message}`) }),
  };
}

const documentOf = (page) => `<!doctype html><head></head><body>${page.add('app').render('footer')}</body>`;
const route = (page) => ({ body: documentOf(page) });

describe.each(frameworks)('%s', (framework, { serve, pages, connect, etag, nodeResponse }) => {
  const policyOf = (directives) => connect(helmet.contentSecurityPolicy({ useDefaults: false, directives }));
  const ownPolicy = () => policyOf({ defaultSrc: "'none'", scriptSrc: "'self'" });

  it.each(['before', 'after'])('merges with the policy of helmet mounted %s it', async (place) => {
    const { site, errors } = watchedSite();
    const { headers, nonce, text } = await get(
      await serve(site, { csp: { merge: true } }, route, { [place]: [ownPolicy()] }),
    );
    expect(headers[POLICY]).toContain(`default-src 'none'; script-src 'self' 'nonce-${nonce}'`);
    expect([text.includes(`nonce="${nonce}"`), errors]).toEqual([true, []]);
  });

  it('says once that it sent no policy beside another', async () => {
    const { site, errors } = watchedSite();
    const origin = await serve(site, { csp: true }, route, { before: [ownPolicy()] });
    for (const { headers } of [await get(origin), await get(origin)])
      expect(headers[POLICY]).toBe("default-src 'none';script-src 'self'");
    expect(errors).toEqual([expect.stringMatching(/^ERR_POLICY_NOT_SENT .*merge: true/)]);
  });

  describe.each(['before', 'after'])('a policy that on-headers sets, mounted %s it', (place) => {
    async function answer(csp, method) {
      const { site, errors } = watchedSite();
      const late = connect((_, res, next) => {
        onHeaders(res, () => res[method]('Content-Security-Policy', "script-src 'self'"));
        next();
      });
      return { errors, ...(await get(await serve(site, { csp }, route, { [place]: [late] }))) };
    }

    it.each(['setHeader', 'appendHeader'])('with %s gains the nonce in a merge', async (method) => {
      const { headers, nonce, errors } = await answer({ merge: true }, method);
      expect([headers[POLICY].split(', ').at(-1), errors]).toEqual([
        expect.stringContaining(`script-src 'self' 'nonce-${nonce}'`),
        [],
      ]);
    });

    it("is reported where it replaces the page's", async () => {
      const { headers, errors } = await answer(true, 'setHeader');
      expect([headers[POLICY], ...errors]).toEqual([
        "script-src 'self'",
        expect.stringMatching(/^ERR_POLICY_NOT_SENT .*merge: true/),
      ]);
    });
  });

  it("says once, without the option csp, that helmet's policy blocks the page's inline script", async () => {
    const { site, errors } = watchedSite();
    const origin = await serve(site, {}, (page) => route(page.inlineScript('a()')), {
      before: [ownPolicy()],
    });
    for (const { headers } of [await get(origin), await get(origin)])
      expect(headers[POLICY]).toBe("default-src 'none';script-src 'self'");
    expect(errors).toEqual([expect.stringMatching(/^ERR_POLICY_NOT_SENT .*an inline script.*merge: true/)]);
  });

  it("says nothing of the framework's own page for a path that it does not know", async () => {
    const { site, errors } = watchedSite();
    const { status } = await get(`${await serve(site, { csp: true }, route)}/favicon.ico`);
    expect([status, errors]).toEqual([404, []]);
  });

  it('sends a policy that only reports beside one that blocks', async () => {
    const { site, errors } = watchedSite();
    const { headers } = await get(
      await serve(site, { csp: { reportOnly: true } }, route, { before: [ownPolicy()] }),
    );
    expect(headers[POLICY]).toBe("default-src 'none';script-src 'self'");
    expect([headers[`${POLICY}-report-only`], errors]).toEqual([
      expect.stringMatching(/^script-src 'nonce-/),
      [],
    ]);
  });

  it("sends the site's policy with a page that has no nonce", async () => {
    const { site } = watchedSite();
    const { headers, text } = await get(await serve(site, { csp: { scope: 'site' } }, route));
    expect([headers[POLICY], text.includes('nonce')]).toEqual([site.csp(), false]);
  });

  it('reports unknown options, and refuses a fixed nonce', () => {
    const { site, errors } = watchedSite();
    pages(site, { csp: { mrege: true }, integrity: true });
    expect(errors).toEqual([expect.stringContaining('"integrity"'), expect.stringContaining('"mrege"')]);
    expect(() => pages(site, { nonce: 'abc' })).toThrow(/not a function/);
  });

  it("takes the app's nonce, also from later middleware", async () => {
    const { site, errors } = watchedSite();
    const given = ['b3du', undefined, undefined];
    const choose = connect((_request, response, next) => {
      response.own = given.shift();
      next();
    });
    const nonce = (...args) => nodeResponse(...args).own;
    const origin = await serve(site, { csp: true, nonce }, route, { after: [choose] });
    expect(await get(origin)).toMatchObject({ nonce: 'b3du', text: expect.stringContaining('nonce="b3du"') });
    for (const { nonce, text } of [await get(origin), await get(origin)])
      expect(text).toContain(`nonce="${nonce}"`);
    expect(errors).toEqual([expect.stringMatching(/nonce gave "undefined"/)]);
  });

  describe.each(['before', 'after'])('with ETag middleware %s it', (place) => {
    it.each([
      ['its own policy', { csp: true, link: true }, []],
      ["helmet's and its own", { csp: { merge: true } }, [ownPolicy()]],
      ['a policy that only reports', { csp: { reportOnly: true } }, []],
      ["the app's nonce", { nonce: () => 'b3du' }, [policyOf({ defaultSrc: "'nonce-b3du'" })]],
    ])('leaves %s out of a 304', async (_, options, before) => {
      const tagged = (page) => ({ ...route(page), headers: { etag: '"v1"' } });
      const stack = { before: [...before], after: [] };
      stack[place].push(etag());
      const origin = await serve(watchedSite().site, options, tagged, stack);
      expect((await get(origin)).headers.etag).toBe('"v1"');
      const { status, headers } = await get(origin, { headers: { 'if-none-match': '"v1"' } });
      expect([status, Object.keys(headers).filter((name) => /policy|link/.test(name))]).toEqual([304, []]);
    });

    it('gives no 304 for a page whose injected tags have changed', async () => {
      const sources = ['/old.js', '/new.js'];
      const plain = (page) => page.script(sources.shift()) && { body: Buffer.from('<!doctype html><p>') };
      const origin = await serve(watchedSite().site, {}, plain, { [place]: [etag()] });
      const { headers } = await get(origin);
      expect((await get(origin, { headers: { 'if-none-match': headers.etag ?? '""' } })).text).toContain(
        '/new.js',
      );
    });
  });

  describe("under the site's policy, after a deployment that changes another page's bundle", () => {
    const other = `sha384-${'YmFy'.repeat(16)}`;
    const deployed = new Site({
      bundles: { app: bundles.app, next: { js: [{ src: '/n.js', integrity: other }] } },
    });
    async function revalidate(csp, answer, stack) {
      const [old, origin] = await Promise.all(
        [new Site({ bundles: { app: bundles.app } }), deployed].map((site) =>
          serve(site, { csp: { scope: 'site', ...csp } }, answer, stack),
        ),
      );
      const cached = await get(old);
      const { status, headers } = await get(origin, { headers: { 'if-none-match': cached.headers.etag } });
      return { status, policy: headers[POLICY], today: (await get(origin)).headers[POLICY] };
    }

    it.each([
      ['alone', {}, []],
      ["merged with helmet's", { merge: true }, [ownPolicy()]],
    ])("gives an unchanged page today's policy in its 304, %s", async (_, csp, before) => {
      // The ETag must be that of the filled page, and Fastify runs its hooks in the order of their registration.
      const stack = framework === 'Fastify' ? { before, after: [etag()] } : { before: [...before, etag()] };
      const { status, policy, today } = await revalidate(csp, route, stack);
      expect(today).toContain(other);
      expect([status, policy]).toEqual([304, today]);
    });

    it("leaves a page its policy if the app's own ETag may stand for other tags", async () => {
      const tagged = (page) => ({ ...route(page), headers: { etag: '"v1"' } });
      expect(await revalidate({}, tagged, { before: [etag()] })).toMatchObject({
        status: 304,
        policy: undefined,
      });
    });
  });

  it('leaves the policy out of a 304 that the app writes itself', async () => {
    const { site } = watchedSite();
    const origin = await serve(site, { csp: { merge: true } }, (_, res) => void res.writeHead(304).end(), {
      before: [ownPolicy()],
    });
    const { status, headers } = await get(origin);
    expect([status, headers[POLICY]]).toEqual([304, undefined]);
  });

  it('sends Integrity-Policy, and says once which of its scripts that blocks', async () => {
    const { site, errors } = watchedSite();
    const origin = await serve(site, { integrityPolicy: true }, (page) =>
      route(page.script('/bare.js').inlineScript('a()')),
    );
    for (const { headers } of [await get(origin), await get(origin)])
      expect(headers['integrity-policy']).toBe('blocked-destinations=(script)');
    expect(errors).toEqual([expect.stringMatching(/^ERR_INTEGRITY_NEEDED .* \/bare.js,/)]);
  });

  it('says what a streamed page came to need after its policy had gone', async () => {
    const { site, errors } = watchedSite();
    const body = new PassThrough();
    let page;
    const origin = await serve(site, { csp: true }, (given) => {
      page = given;
      body.write('<!doctype html><body>');
      return { body };
    });
    const until = reading(await open(origin));
    page.add('pay').style('https://cdn.example/late.css');
    body.end();
    expect(await until()).toContain('/pay.js');
    expect(errors).toEqual([
      expect.stringMatching(/^ERR_ALREADY_RENDERED .*without script-src https:..pay.example.v3.js, so/),
    ]);
  });
});

describe("without the option csp, the app's own policy", () => {
  const inline = (page) => page.inlineScript('a()');
  const remote = (page) => page.script('https://cdn.example/a.js', { integrity });
  // printf 'a()' | openssl sha256 -binary | base64
  const hash = "'sha256-qVpDBgj7bpq5hMAcGp3AOc79J3Y1Z4HvySTwKrWDoy4='";

  it.each([
    ["default-src 'self'", inline, 'an inline script'],
    ["script-src 'unsafe-inline' 'nonce-b3RoZXI='", inline, 'an inline script'],
    ["img-src 'self', script-src-elem 'self'", inline, 'an inline script'],
    ["script-src 'self'", remote, 'the script https://cdn.example/a.js'],
    ["script-src 'self'", (page) => page.json({ a: 1 }).script('/a.js'), null],
    ["script-src 'unsafe-inline'", inline, null],
    ["script-src 'nonce-bm9uY2U='", (page) => remote(inline(page)), null],
    [`script-src ${hash}`, inline, null],
    [`script-src '${integrity}'`, remote, null],
    ['script-src cdn.example', remote, null],
    ["frame-ancestors 'none'", inline, null],
  ])('%s is judged for the page %#', async (policy, add, blocked) => {
    const { site, errors } = watchedSite();
    const app = new Hono()
      .use(honoPages(site, { nonce: () => 'bm9uY2U=' }))
      .get('/', (c) => c.html(`<!doctype html>${add(c.get('page')).render()}`, 200, { [POLICY]: policy }));
    await (await app.request('/')).text();
    expect(errors).toEqual(blocked ? [expect.stringContaining(`does not allow ${blocked}`)] : []);
  });
});

describe("Hono without Node's response", () => {
  it('merges with the policy that secureHeaders sets last', async () => {
    const app = new Hono()
      .use(secureHeaders({ contentSecurityPolicy: { scriptSrc: [NONCE], styleSrc: ["'none'"] } }))
      .use(honoPages(watchedSite().site, { csp: { merge: true }, nonce: (c) => c.get('secureHeadersNonce') }))
      .get('/', (c) => c.html(documentOf(c.get('page').inlineStyle('a{}'))));
    const response = await app.request('/');
    const [, nonce] = /nonce="(.*?)"/.exec(await response.text());
    expect(response.headers.get(POLICY)).toBe(`script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'`);
  });

  it("puts the site's policy into a 304 that later middleware makes for the same page", async () => {
    const site = new Site({ bundles: { app: bundles.app } });
    const app = new Hono().use(honoPages(site, { csp: { scope: 'site' } }), honoEtag());
    app.get('/', (c) => c.html(documentOf(c.get('page'))));
    const etag = (await app.request('/')).headers.get('etag');
    const { status, headers } = await app.request('/', { headers: { 'if-none-match': etag } });
    expect([status, headers.get(POLICY)]).toEqual([304, site.csp()]);
  });

  it('leaves the policy out of a 304 that earlier middleware makes', async () => {
    const app = new Hono()
      .use(async (c, next) => {
        await next();
        c.res = new Response(null, { status: 304 });
      })
      .use(honoPages(watchedSite().site, { csp: true }))
      .get('/', (c) => c.html(documentOf(c.get('page'))));
    const { status, headers } = await app.request('/');
    expect([status, headers.get(POLICY)]).toEqual([304, null]);
  });
});
