import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

function findFirefox() {
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox-esr', 'firefox'].map((name) => join(folder, name)),
  );
  const found = process.env.FIREFOX ?? places.find(existsSync);
  if (!found) throw new Error('These tests need Firefox. Install firefox-esr, or set FIREFOX to its path.');
  return found;
}

/** Firefox sends all but its loopback traffic to the proxy, and may not go around it. */
function preferencesFor(port) {
  return {
    'network.proxy.type': 1,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.http_port': port,
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.ssl_port': port,
    'network.proxy.allow_bypass': false,
    'network.proxy.failover_direct': false,
    'network.trr.mode': 5,
    'network.dns.disablePrefetch': true,
    'network.dns.native_https_query': false,
    'network.http.http3.enable': false,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
  };
}

/**
 * The twin of `useBrowser`, for Firefox. Its `page` is Puppeteer's, which shares `goto`, `reload`, `click`,
 * `title`, `content`, `evaluate` and `waitForFunction` with Playwright's.
 * @example
 * const browsers = { Chromium: useBrowser(), Firefox: useFirefox() };
 * describe.each(Object.entries(browsers))('in %s', (_, visit) => { … });
 */
export function useFirefox() {
  let browser;
  const proxy = createServer((socket) => socket.destroy());
  beforeAll(async () => {
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    browser = await puppeteer.launch({
      browser: 'firefox',
      executablePath: findFirefox(),
      extraPrefsFirefox: preferencesFor(proxy.address().port),
      timeout: 120_000,
    });
  });
  afterAll(async () => {
    await browser?.close();
    proxy.close();
  });

  return async function visit(url) {
    const context = await browser.createBrowserContext();
    onTestFinished(() => context.close());
    const page = await context.newPage();
    const seen = { page, requests: [], failures: [], errors: [] };
    // Headless Chromium asks for no icon.
    const note = (list, target) => target.url().endsWith('/favicon.ico') || list.push(target.url());
    page.on('request', (request) => note(seen.requests, request));
    page.on('requestfailed', (request) => note(seen.failures, request));
    page.on('response', (response) => response.status() >= 400 && note(seen.failures, response));
    page.on('console', (message) => message.type() === 'error' && seen.errors.push(message.text()));
    page.on('pageerror', (error) => seen.errors.push(error.message));
    await page.goto(url);
    return seen;
  };
}
