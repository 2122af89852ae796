import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

export function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? places.find(existsSync);
  if (!found) throw new Error('These tests need Chromium. Install it, or set CHROMIUM to its path.');
  return found;
}

/**
 * Starts one browser for a test file. The returned function opens a URL in a fresh profile, and gives
 * the page with its `requests`, its `failures` (no answer, or a status from 400) and its `errors`.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    // No name resolves, so that no test can reach past the loopback.
    const args = [
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    ];
    browser = await chromium.launch({ executablePath: findChromium(), args });
  });
  afterAll(() => browser?.close());

  return async function visit(url) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const seen = { page, requests: [], failures: [], errors: [] };
    page.on('request', (request) => seen.requests.push(request.url()));
    page.on('requestfailed', (request) => seen.failures.push(request.url()));
    page.on('response', (response) => response.status() >= 400 && seen.failures.push(response.url()));
    page.on('console', (message) => message.type() === 'error' && seen.errors.push(message.text()));
    page.on('pageerror', (error) => seen.errors.push(error.message));
    await page.goto(url);
    return seen;
  };
}
