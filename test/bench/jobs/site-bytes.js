// One site, built by assetry, by Vite and by plain esbuild: what a visitor downloads.
import { chromium } from 'playwright-core';
import { findChromium } from '../../helpers/browser.js';
import { reportQuotient, reportTable } from '../measure.js';
import { BUILDERS, siteFor } from '../site/builders.js';
import { startVisit } from '../site/visitor.js';

const STEPS = {
  first: 'the first page',
  more: 'two more pages',
  deployed: 'the first page after one shared line changed',
};

async function downloadsOf(browser, name) {
  const site = siteFor(name);
  site.build();
  const visit = await startVisit(browser, site, site.tags);
  const first = await visit.open('home');
  const lazy = await visit.openChart();
  const more = await visit.open('shop', 'account');
  site.changeSharedLine();
  site.build();
  const deployed = await visit.open('home');
  await visit.end();
  return { first, lazy, more, deployed };
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
const downloads = {};
try {
  for (const name of Object.keys(BUILDERS)) downloads[name] = await downloadsOf(browser, name);
} finally {
  await browser.close();
}

reportTable(
  'Brotli bytes of files + of tags (requests)',
  Object.keys(downloads),
  Object.entries({ ...STEPS, lazy: 'the lazy part, on a click' }).map(([step, label]) => [
    label,
    Object.values(downloads).map(
      ({ [step]: { files, tags, requests } }) => `${files} + ${tags} (${requests})`,
    ),
  ]),
);
for (const [step, label] of Object.entries(STEPS)) {
  const [ours, vite, ceiling] = Object.values(downloads).map((counts) => counts[step]);
  reportQuotient(`${label}, against Vite`, ours.files / vite.files, { atMost: 1.15 });
  reportQuotient('  with the tags', (ours.files + ours.tags) / (vite.files + vite.tags));
  reportQuotient('  against esbuild', ours.files / ceiling.files);
}
