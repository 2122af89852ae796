import { ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { folderWith, release } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const visit = useBrowser();
const contents = { a: '(window.ran ??= []).push("a");', b: '(window.ran ??= []).push("b");' };

async function serve({ tamper = false } = {}) {
  const rm = new ResourceManager(
    folderWith({
      ...release({ name: 'a', content: contents.a }),
      ...release({ name: 'b', content: contents.b }),
    }),
  );
  const script = (name) => rm.requireJavaScript('acme', name, name, 1);
  const pages = {
    '/html': ['text/html', `<!doctype html>${script('a').generateScriptString(false, 'n')}`],
    '/xhtml': [
      'application/xhtml+xml',
      `<html xmlns="http://www.w3.org/1999/xhtml"><head>${script('a').generateScriptString(true, 'n')}</head></html>`,
    ],
    '/empty': ['text/html', '<!doctype html>'],
    '/js/a-1.0.0.js': ['text/javascript', tamper ? contents.a.replace(/;$/, ' ') : contents.a],
    '/js/b-1.0.0.js': ['text/javascript', contents.b],
  };
  const origin = await listen((request, response) => {
    const [type, body] = pages[request.url] ?? ['text/plain', ''];
    response.writeHead(200, { 'content-type': type, 'content-security-policy': "script-src 'nonce-n'" });
    setTimeout(() => response.end(body), request.url.startsWith('/js/a') ? 200 : 0);
  });
  return { origin, script };
}

/** Has assetry make nodes in a stand-in that records each step, and takes the same steps in the live document. */
async function insert(page, scripts) {
  const recordings = scripts.map((script) => {
    const steps = [];
    const element = new Proxy(
      { async: true, setAttribute: (...args) => steps.push(['call', ...args]) },
      { set: (_, name, value) => steps.push(['set', name, value]) > 0 },
    );
    script.generateScriptDomNode({ createElementNS: (...args) => steps.push(args) && element }, 'n');
    return steps;
  });
  await page.evaluate((all) => {
    const loads = all.map(([made, ...steps]) => {
      const element = document.createElementNS(...made);
      for (const [how, name, value] of steps) {
        if (how === 'set') element[name] = value;
        else element.setAttribute(name, value);
      }
      document.head.append(element);
      return new Promise((resolve) => Object.assign(element, { onload: resolve, onerror: resolve }));
    });
    return Promise.all(loads).then(() => {});
  }, recordings);
}

describe.each(['html', 'xhtml'])('a script in %s', (path) => {
  it('runs', async () => {
    const { page } = await visit(`${(await serve()).origin}/${path}`);
    expect(await page.evaluate(() => window.ran)).toEqual(['a']);
  });

  it('is blocked once one byte is changed', async () => {
    const { page, errors } = await visit(`${(await serve({ tamper: true })).origin}/${path}`);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
    expect(errors.join()).toContain('integrity');
  });
});

describe('inserted nodes', () => {
  it.each([
    ['run in order, although the first arrives last', false, ['a', 'b']],
    ['are blocked once one byte is changed', true, ['b']],
  ])('%s', async (_, tamper, ran) => {
    const { origin, script } = await serve({ tamper });
    const { page } = await visit(`${origin}/empty`);
    await insert(page, [script('a'), script('b')]);
    expect(await page.evaluate(() => window.ran)).toEqual(ran);
  });
});
