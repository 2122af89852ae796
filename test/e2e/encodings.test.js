import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { built } from '../helpers/building.js';
import { served } from '../helpers/delivery.js';
import { cyrillic, raw, utf16 } from '../helpers/encodings.js';
import { under } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const visit = useBrowser();
const rule = (text) => `html::before{content:"${text}"}`;
const declaring = (label, bytes) => ({ 'a.css': raw(`@charset "${label}";${rule(bytes)}`) });

/** What a page in another encoding shows with a stylesheet. */
async function shownWith(files) {
  const { origin } = await served(under('acme/theme/assets', files));
  const url = await listen((_, response) => {
    response.writeHead(200, { 'Content-Type': 'text/html; charset=iso-8859-7' });
    response.end(`<!doctype html><link rel="stylesheet" href="${origin}/assets/acme/theme/a.css">`);
  });
  const { page } = await visit(url);
  return page.evaluate(() => getComputedStyle(document.documentElement, '::before').content);
}

describe('a stylesheet in Chromium', () => {
  it.each([
    ['Привет', { 'a.css': cyrillic(`@charset "windows-1251";${rule('Привет')}`) }],
    ['Größe', { 'a.css': utf16(rule('Größe')).swap16() }],
    ['表示', declaring('shift_jis', '\x95\x5C\x8E\xA6')],
    ['中文', declaring('gb2312', '\xD6\xD0\xCE\xC4')],
    ['€', declaring('latin1', '\x80')],
  ])('shows %s, served as it is and built', async (word, files) => {
    const { css } = await built(files, { css: ['./a.css'], filters: ['minify'] });
    expect([await shownWith(files), await shownWith({ 'a.css': css[0].text })]).toEqual([
      `"${word}"`,
      `"${word}"`,
    ]);
  });

  it('passes its encoding to an import', async () => {
    const files = { 'a.css': '@charset "windows-1251";@import "b.css";', 'b.css': cyrillic(rule('Привет')) };
    expect(await shownWith(files)).toBe('"Привет"');
  });
});
