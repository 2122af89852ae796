// Hono's JSX with Turbo and Stimulus. Turbo keeps the first page's policy, import map and modules.
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { describeJourney } from '../helpers/site-journey.js';

const TEAL = [0, 128, 128];
const RED = [255, 0, 0];

const soon = (page, read, argument) =>
  // A full load of the page ends a running script.
  expect.poll(() => page.evaluate(read, argument).catch(String), { timeout: 60_000 });
const colourOf = (selector) => getComputedStyle(document.querySelector(selector)).color;
const asksForChart = (url) => /\/chart-[\da-f]+\.js$/.test(url);

/** Marks the tab's document, which a Turbo visit keeps and a full load does not. */
const mark = (page) => page.evaluate('window.isMarked = true');

/** Waits until Turbo has settled on a page, and Stimulus has written the basket's count. */
const shows = (page, title, count, isMarked = true) =>
  soon(page, () => ({
    title: document.title,
    count: document.querySelector('output').value,
    isMarked: window.isMarked === true,
    isBusy: document.documentElement.matches('[aria-busy], [data-turbo-preview]'),
  })).toEqual({ title, count: String(count), isMarked, isBusy: false });

async function drawsChart(page, colour) {
  await page.click('#draw');
  // The one bar covers the middle of the canvas.
  await soon(page, () => {
    const canvas = document.querySelector('canvas');
    return [...canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data];
  }).toEqual([...colour, 255]);
}

async function sharesBasketFromShop({ page, requests }) {
  await mark(page);
  await shows(page, 'Shop', 0);
  await page.click('#apple');
  await page.click('[href="/report"]');
  await shows(page, 'Report', 1);
  expect(requests.filter(asksForChart)).toEqual([]);
  await drawsChart(page, TEAL);
  expect(requests.filter(asksForChart)).toHaveLength(1);

  await page.evaluate('history.back()');
  await shows(page, 'Shop', 1);
  await page.click('#apple');
  await shows(page, 'Shop', 2);
  await page.click('#order');
  await shows(page, 'Report', 2);
}

async function sharesBasketFromReport({ page, origin }) {
  await page.goto(`${origin}/report`);
  await mark(page);
  await shows(page, 'Report', 0);
  await page.click('[href="/"]');
  await shows(page, 'Shop', 0);
  await page.click('#apple');
  await page.evaluate('history.back()');
  await shows(page, 'Report', 1);
  await page.evaluate('history.forward()');
  await shows(page, 'Shop', 1);
}

async function loadsFragments({ page }) {
  await page.click('[href="/details"]');
  await soon(page, () => document.querySelector('data').textContent).toBe('€1.50');
  await soon(page, colourOf, '.details').toBe('rgb(128, 0, 128)');
  await page.click('#subscribe');
  await soon(page, colourOf, '.notice').toBe('rgb(0, 128, 0)');
  await shows(page, 'Shop', 1);
}

async function stylesProgressBar({ page }) {
  await page.evaluate('Turbo.session.adapter.progressBar.show()');
  await soon(page, () => getComputedStyle(document.querySelector('.turbo-progress-bar')).height).toBe('3px');
}

/** The site's Integrity-Policy refuses a module without an integrity, so a chart that is drawn was checked against this one. */
async function declaresChart({ page, requests }) {
  const url = new URL(requests.find(asksForChart));
  const { integrity } = JSON.parse(await page.evaluate('document.querySelector("[type=importmap]").text'));
  const [algorithm] = integrity[url.pathname].split('-');
  const bytes = Buffer.from(await (await fetch(url)).arrayBuffer());
  expect(integrity[url.pathname]).toBe(
    `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`,
  );
}

describeJourney('hono', {
  start: { development: ['--import', 'tsx', 'src/index.tsx'], production: ['dist/index.js'] },
  edit: {
    file: 'client/app.css',
    from: 'teal',
    to: 'red',
    shown: async (page) => (await page.evaluate(colourOf, 'h1')) === 'rgb(255, 0, 0)',
  },
  async check(tab) {
    await sharesBasketFromShop(tab);
    await declaresChart(tab);
    await sharesBasketFromReport(tab);
    await loadsFragments(tab);
    await stylesProgressBar(tab);
  },
  deployment: {
    edits: [{ file: 'client/chart.ts', from: 'teal', to: 'red' }],
    async before({ page }) {
      await mark(page);
      await shows(page, 'Shop', 0);
      await page.click('#apple');
      await page.click('[href="/report"]');
      await shows(page, 'Report', 1);
    },
    async after({ page }) {
      // The open page still gets its own version's chart, and the next visit loads the new version in full.
      await drawsChart(page, TEAL);
      await page.click('[href="/"]');
      await shows(page, 'Shop', 0, false);
      await mark(page);
      await page.click('#apple');
      await page.click('[href="/report"]');
      await shows(page, 'Report', 1);
      await drawsChart(page, RED);
    },
  },
});
