import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { AssetCss, AssetJs, buildLinkElement, buildScriptElement } from '@podium/utils';
import { Site } from 'assetry';
import { createHead, renderSSRHead } from 'unhead/server';
import { heapGrowth, interleave, median, reportRatio, reportValue, timed } from '../measure.js';

const random = (bytes) => randomBytes(bytes).toString('base64');
const nonces = Array.from({ length: 1024 }, () => random(16));
const filesOf = (kind, count) =>
  Array.from({ length: count }, (_, index) => ({
    src: `/${kind}/file-${index}.${kind}`,
    integrity: `sha384-${random(48)}`,
  }));
const [styles, scripts] = [filesOf('css', 5), filesOf('js', 15)];

// Five bundles of a stylesheet and three scripts, each requiring the one before.
const bundles = styles.map((style, index) => ({
  css: [style],
  js: scripts.slice(index * 3, index * 3 + 3),
  requires: index ? `b${index - 1}` : [],
}));
const site = new Site({ bundles: Object.fromEntries(bundles.map((bundle, index) => [`b${index}`, bundle])) });

const linkOf = ({ src, integrity }) =>
  `<link rel="stylesheet" href="${src}" type="text/css" crossorigin="anonymous" integrity="${integrity}"`;
const scriptOf = ({ src, integrity }) =>
  `<script src="${src}" type="text/javascript" crossorigin="anonymous" integrity="${integrity}"`;
const [linkStarts, scriptStarts] = [styles.map(linkOf), scripts.map(scriptOf)];
const policyOf = (nonce) => `script-src 'nonce-${nonce}'; style-src 'self' 'nonce-${nonce}'`;
const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function pageOf({ nonce, title, code }) {
  return site
    .page({ nonce })
    .add('b2')
    .add('b4')
    .add('b1')
    .title(title)
    .inlineScript(code, { requires: 'b4' });
}

// Each writes the head, the footer and the policy of a page whose title, code and nonce differ by request.
const writers = {
  ceiling({ nonce, title, code }) {
    let head = `<title>${escaped(title)}</title>`;
    for (const start of linkStarts) head += `\n${start} nonce="${nonce}">`;
    let footer = '';
    for (const start of scriptStarts) footer += `${start} nonce="${nonce}"></script>\n`;
    footer += `<script nonce="${nonce}">${code.replace(/<\/script/gi, '<\\/script')}</script>`;
    return [head, footer, policyOf(nonce)];
  },
  assetry(request) {
    const page = pageOf(request);
    return [page.render('head'), page.render('footer'), page.csp()];
  },
  // No two of these pages ask for the same files, so each is ordered afresh.
  unseen(request) {
    const page = pageOf(request).script(`/user/${unseenCount++}.js`);
    return [page.render('head'), page.render('footer'), page.csp()];
  },
  // unhead and Podium make no policy, so theirs is the literal.
  unhead({ nonce, title, code }) {
    const head = createHead({ disableDefaults: true });
    const common = { crossorigin: 'anonymous', nonce };
    head.push({
      title,
      link: styles.map(({ src, integrity }) => ({
        rel: 'stylesheet',
        href: src,
        type: 'text/css',
        integrity,
        ...common,
      })),
      script: [
        ...scripts.map((script) => ({
          ...script,
          type: 'text/javascript',
          tagPosition: 'bodyClose',
          ...common,
        })),
        { innerHTML: code, nonce, tagPosition: 'bodyClose' },
      ],
    });
    const { headTags, bodyTags } = renderSSRHead(head);
    return [headTags, bodyTags, policyOf(nonce)];
  },
  // Podium writes only the files' tags, with no nonce, and no integrity on a stylesheet.
  Podium: ({ nonce, title, code }) => [
    [
      `<title>${escaped(title)}</title>`,
      ...styles.map(({ src }) => buildLinkElement(new AssetCss({ value: src, crossorigin: 'anonymous' }))),
    ].join('\n'),
    [
      ...scripts.map(({ src, integrity }) =>
        buildScriptElement(new AssetJs({ value: src, integrity, crossorigin: 'anonymous' })),
      ),
      `<script>${code}</script>`,
    ].join('\n'),
    policyOf(nonce),
  ],
};

let requestCount = 0;
let unseenCount = 0;
function nextRequest() {
  const order = ++requestCount;
  return {
    nonce: nonces[order & 1023],
    title: `Order ${order}`,
    code: `showOrder({"id":${order},"paid":true});`,
  };
}

const sample = nextRequest();
assert.deepEqual(writers.assetry(sample), writers.ceiling(sample));
for (const write of Object.values(writers)) {
  const text = write(sample).join();
  assert(text.match(/file-\d+/g).length === 20 && text.includes(sample.title) && text.includes(sample.code));
}

const PAGES = 2000;
const round = (write) => () =>
  timed(() => {
    // Measuring the bytes makes V8 join a string's pieces, as sending it would.
    for (let page = 0; page < PAGES; page++)
      for (const text of write(nextRequest())) assert(Buffer.byteLength(text) > 0);
  });
const times = await interleave(
  Object.fromEntries(Object.entries(writers).map(([name, write]) => [name, round(write)])),
  15,
);
reportRatio('a page, speed against unhead', times.unhead, times.assetry, { atLeast: 3 });
reportRatio('a page, speed against Podium', times.Podium, times.assetry);
reportRatio('a page, speed against template literals', times.ceiling, times.assetry);
reportValue('one page', (median(times.assetry) * 1000) / PAGES, 'µs');
reportRatio('a page with a script of its own, speed against unhead', times.unhead, times.unseen);
reportValue('one such page', (median(times.unseen) * 1000) / PAGES, 'µs');

const ordering = (count) => {
  const chain = Array.from({ length: count }, (_, index) => [
    `b${index}`,
    { js: `/${index}.js`, requires: index ? [`b${index - 1}`, `b${index >> 1}`] : [] },
  ]);
  return () => {
    const page = new Site({ bundles: Object.fromEntries(chain) }).page();
    globalThis.gc();
    return timed(() => assert.equal(page.add(`b${count - 1}`).urls('js').length, count));
  };
};
const orders = await interleave({ small: ordering(1000), large: ordering(10_000) }, 7);
reportRatio('ordering 10,000 entries, time against 1,000', orders.large, orders.small);

const growth = heapGrowth(() => {
  for (let count = 0; count < 1_000_000; count++) {
    const page = pageOf(nextRequest());
    // Every twentieth page is one that the site has not seen.
    assert((count % 20 ? page : page.script(`/user/${count}.js`)).render());
  }
});
reportValue('heap after a million pages', growth, 'MiB', { atMost: 20 });
assert(site.page());
