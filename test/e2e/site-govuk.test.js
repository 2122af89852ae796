import { expect } from 'vitest';
import { describeJourney } from '../helpers/site-journey.js';

describeJourney('govuk', {
  add: [['govuk-frontend@6', '--module']],
  start: ['app.js'],
  edit: {
    file: 'styles/app.scss',
    from: '5px solid',
    to: '9px solid',
    shown: (page) =>
      page.evaluate(
        () => getComputedStyle(document.querySelector('.app-reference')).borderLeftWidth === '9px',
      ),
  },
  // Firefox drops an optional table of GDS Transport.
  harmless: /^downloadable font: (?:hdmx|Table discarded)/,
  async check({ page, origin }) {
    await checkPage(page, `${origin}/static/build/`);
    await page.goto(`${origin}/precompiled`);
    await checkPage(page, `${origin}/static/assets/npm/govuk-frontend/`);
  },
});

/** @param folder Where the stylesheet's fonts and images come from. */
async function checkPage(page, folder) {
  const answerShows = () =>
    page.evaluate(() => document.querySelector('#help-content-1 p').checkVisibility());
  expect(await answerShows()).toBe(false);
  await page.click('.govuk-accordion__section-button');
  expect(await answerShows()).toBe(true);

  await page.type('#details', 'High Street');
  const count = () =>
    page.evaluate(() => document.querySelector('.govuk-character-count__status').textContent);
  await expect.poll(count).toBe('You have 189 characters remaining');

  const { fonts, crest, icons } = await page.evaluate(loadFontsAndImages);
  expect(fonts).toEqual(['loaded', 'loaded']);
  expect(crest).toContain(folder);
  expect(icons).toContainEqual(expect.stringMatching(/\/static\/govuk\/images\/govuk-icon-512\.png$/));
}

/** Rejects if an image of the stylesheet, the template or the web manifest does not decode. */
async function loadFontsAndImages() {
  const logo = getComputedStyle(document.querySelector('.govuk-footer__copyright-logo'), '::before');
  const [, crest] = /url\("(.+?)"\)/.exec(logo.maskImage + logo.backgroundImage);
  const manifest = document.querySelector('link[rel=manifest]').href;
  const icons = [
    ...Array.from(document.querySelectorAll('link[rel*=icon]'), ({ href }) => href),
    ...(await (await fetch(manifest)).json()).icons.map(({ src }) => new URL(src, manifest).href),
  ];
  await Promise.all([crest, ...icons].map((src) => Object.assign(new Image(), { src }).decode()));
  await document.fonts.ready;
  return { fonts: Array.from(document.fonts, ({ status }) => status), crest, icons };
}
