import { join } from 'node:path';
import { ResourceManager } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { LOADED, PAGE_FILES, pageUsing, stateOf } from '../helpers/delivered-page.js';
import { folderWith } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { startServe } from '../helpers/serve-command.js';

const visit = useBrowser();

async function visitWith(options, files = {}) {
  const base = join(folderWith({ ...PAGE_FILES, ...files }), 'vendor');
  const assets = new ResourceServer(new ResourceManager(base), options);
  return visit(await pageUsing(base, await listen(assets.handle)));
}

describe('files from a second origin', () => {
  it('load with their integrity', async () => {
    const { page, failures, errors } = await visitWith({});
    expect(await page.locator('[integrity]').count()).toBe(3);
    expect(await stateOf(page)).toEqual(LOADED);
    expect([...failures, ...errors]).toEqual([]);
  });

  it('are blocked without CORS', async () => {
    const { page, errors } = await visitWith({ cors: false });
    expect((await stateOf(page)).lib).toBeUndefined();
    expect(errors.join()).toContain('Access-Control-Allow-Origin');
  });

  it('fail one by one when they are changed', async () => {
    const { page } = await visitWith(
      { onError() {} },
      { 'vendor/acme/lib/js/lib-1.0.0.js': "window.lib = 'evil';" },
    );
    expect(await stateOf(page)).toEqual({ ...LOADED, lib: undefined });
  });
});

describe('the page of assetry serve', () => {
  it('loads without an error and links to each file', async () => {
    const { origin } = await startServe(folderWith(PAGE_FILES));
    const { page, failures, errors } = await visit(origin);
    expect([...failures, ...errors]).toEqual([]);
    await page.getByRole('link', { name: 'lib-1.0.0.json.dist' }).click();
    expect(await page.textContent('body')).toContain("window.lib = 'é'");
  });
});
