import { expect } from 'vitest';
import { describeJourney } from '../helpers/site-journey.js';

const colourOfButton = () => getComputedStyle(document.querySelector('#sort')).backgroundColor;

/** Whether the icon's glyph has ink in its font, and differs from what a browser draws for want of that font. */
async function iconIsDrawn() {
  const { content, fontFamily, fontWeight } = getComputedStyle(
    document.querySelector('.fa-truck'),
    '::before',
  );
  await document.fonts.ready;
  const pixelsIn = (family) => {
    const context = document.createElement('canvas').getContext('2d');
    context.font = `${fontWeight} 40px ${family}`;
    context.fillText(content[1], 0, 40);
    return context.getImageData(0, 0, 60, 50).data;
  };
  const own = pixelsIn(fontFamily);
  const isLoaded = [...document.fonts].some(({ status }) => status === 'loaded');
  return isLoaded && own.some(Boolean) && own.join() !== pixelsIn('no-such-font').join();
}

/** A blocked background fails without an event, so its URL is loaded once more under the same policy. */
function controlIconsLoad() {
  const loads = ['select', '#paid', '.btn-close'].map(async (selector) => {
    const { backgroundImage } = getComputedStyle(document.querySelector(selector));
    const image = Object.assign(new Image(), { src: /"(data:image\/svg.*?)"/.exec(backgroundImage)[1] });
    await image.decode();
    return image.complete;
  });
  return Promise.all(loads);
}

function menuIsPlacedByPopper() {
  const menu = document.querySelector('.dropdown-menu');
  const gap =
    menu.getBoundingClientRect().top - document.querySelector('#sort').getBoundingClientRect().bottom;
  return menu.dataset.popperPlacement === 'bottom-start' && menu.checkVisibility() && Math.abs(gap - 2) < 1;
}

const helpIsOpen = () => document.querySelector('#help').checkVisibility();

function hasRulesFor(name) {
  const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
  return rules.some(({ selectorText }) => selectorText === name);
}

describeJourney('express', {
  add: [['./node_modules/bootstrap'], ['@fortawesome/fontawesome-free@7', '--save']],
  start: ['app.js'],
  edit: {
    file: 'styles/site.scss',
    from: '#6f2da8',
    to: '#006400',
    shown: async (page) => (await page.evaluate(colourOfButton)) === 'rgb(0, 100, 0)',
  },
  async check({ page, origin }) {
    const soon = (probe) => expect.poll(() => page.evaluate(probe), { timeout: 30_000 });
    const policy = (await fetch(origin)).headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'self';.* script-src 'self' 'nonce-/);
    expect(policy).not.toMatch(/unsafe|https:|\*/);

    expect(await page.title()).toBe('Orders');
    expect(await page.evaluate(colourOfButton)).toBe('rgb(111, 45, 168)');
    expect(await page.evaluate(hasRulesFor, '.modal')).toBe(true);
    expect(await page.evaluate(hasRulesFor, '.carousel')).toBe(false);
    await soon(iconIsDrawn).toBe(true);
    expect(await page.evaluate(controlIconsLoad)).toEqual([true, true, true]);

    await page.click('#sort');
    await soon(menuIsPlacedByPopper).toBe(true);
    await page.click('h1');

    // The view's inline script opens it.
    await page.click('#ask');
    await soon(helpIsOpen).toBe(true);
    await page.click('.btn-close');
    await soon(helpIsOpen).toBe(false);
  },
});
