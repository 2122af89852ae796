import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';

/**
 * One visitor with one browser cache, and a server that counts the Brotli bytes which that visitor asks for.
 * @param tagsOf Gives a page's tags.
 */
export async function startVisit(browser, site, tagsOf) {
  let count;
  const server = createServer(({ url }, response) => {
    const isFile = url.startsWith('/build/');
    const text = isFile ? readFileSync(join(site.root, 'public', url)) : tagsOf(url.slice(1));
    const compressed = brotliCompressSync(text);
    count[isFile ? 'files' : 'tags'] += compressed.length;
    if (!isFile) {
      response.writeHead(200, { 'content-type': 'text/html', 'cache-control': 'no-store' });
      response.end(
        `<!doctype html><link rel="icon" href="data:,">${text}<button>Chart</button><ul id="ran"></ul>`,
      );
      return;
    }
    count.requests++;
    response.writeHead(200, {
      'content-type': url.endsWith('.css') ? 'text/css' : 'text/javascript',
      'content-encoding': 'br',
      'cache-control': 'max-age=31536000, immutable',
    });
    response.end(compressed);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const tab = await browser.newPage();
  const errors = [];
  tab.on('pageerror', (error) => errors.push(error.message));
  const counted = async (action) => {
    count = { files: 0, tags: 0, requests: 0 };
    await action();
    assert.deepEqual(errors, []);
    return count;
  };

  return {
    /** Fewer bytes count only if the page works, so every module must have run and both stylesheets must apply. */
    open: (...pages) =>
      counted(async () => {
        for (const page of pages) {
          await tab.goto(`http://127.0.0.1:${server.address().port}/${page}`, { waitUntil: 'networkidle' });
          const ran = await tab.locator('#ran li').allTextContents();
          for (const id of site.modulesOf(page)) assert.ok(ran.includes(id), `${id} did not run on ${page}`);
          const styles = await tab.evaluate(
            (names) =>
              names.map((name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim()),
            ['layout', page],
          );
          assert.deepEqual(styles, ['styled', 'styled']);
        }
      }),
    openChart: () =>
      counted(async () => {
        await tab.click('button');
        await tab.getByText(site.chart.at(-1)).waitFor();
      }),
    async end() {
      await tab.close();
      server.close();
    },
  };
}
