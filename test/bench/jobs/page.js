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

const writers = {
  ceiling: (nonce) => [
    styles
      .map(
        ({ src, integrity }) =>
          `<link rel="stylesheet" href="${src}" type="text/css" crossorigin="anonymous" integrity="${integrity}" nonce="${nonce}">`,
      )
      .join('\n'),
    scripts
      .map(
        ({ src, integrity }) =>
          `<script src="${src}" type="text/javascript" crossorigin="anonymous" integrity="${integrity}" nonce="${nonce}"></script>`,
      )
      .join('\n'),
  ],
  assetry(nonce) {
    const page = site.page({ nonce }).add('b2').add('b4').add('b1');
    return [page.render('head'), page.render('footer')];
  },
  unhead(nonce) {
    const head = createHead({ disableDefaults: true });
    const common = { crossorigin: 'anonymous', nonce };
    head.push({
      link: styles.map(({ src, integrity }) => ({
        rel: 'stylesheet',
        href: src,
        type: 'text/css',
        integrity,
        ...common,
      })),
      script: scripts.map((script) => ({
        ...script,
        type: 'text/javascript',
        tagPosition: 'bodyClose',
        ...common,
      })),
    });
    const { headTags, bodyTags } = renderSSRHead(head);
    return [headTags, bodyTags];
  },
  // Podium has no nonce, and no integrity on a stylesheet.
  Podium: () => [
    styles
      .map(({ src }) => buildLinkElement(new AssetCss({ value: src, crossorigin: 'anonymous' })))
      .join('\n'),
    scripts
      .map(({ src, integrity }) =>
        buildScriptElement(new AssetJs({ value: src, integrity, crossorigin: 'anonymous' })),
      )
      .join('\n'),
  ],
};

assert.deepEqual(writers.assetry(nonces[0]), writers.ceiling(nonces[0]));
for (const write of Object.values(writers))
  assert.deepEqual(
    write(nonces[0])
      .join()
      .match(/file-\d+/g).length,
    20,
  );

const PAGES = 5000;
const round = (write) => () =>
  timed(() => {
    // Measuring the bytes makes V8 join a string's pieces, as sending it would.
    for (let page = 0; page < PAGES; page++)
      for (const text of write(nonces[page & 1023])) assert(Buffer.byteLength(text) > 0);
  });
const times = await interleave(
  Object.fromEntries(Object.entries(writers).map(([name, write]) => [name, round(write)])),
  15,
);
reportRatio('20 tags, speed against template literals', times.ceiling, times.assetry, { atLeast: 0.5 });
reportRatio('20 tags, speed against unhead', times.unhead, times.assetry, { atLeast: 4 });
reportRatio('20 tags, speed against Podium', times.Podium, times.assetry);
reportValue('one page', (median(times.assetry) * 1000) / PAGES, 'µs');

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
    const page = site
      .page({ nonce: nonces[count & 1023] })
      .add('b4')
      .title(`Page ${count}`);
    // Every twentieth page is one that the site has not seen.
    assert((count % 20 ? page : page.script(`/user/${count}.js`)).render());
  }
});
reportValue('heap after a million pages', growth, 'MiB', { atMost: 20 });
assert(site.page());
