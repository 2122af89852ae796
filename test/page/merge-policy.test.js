import { Site } from 'assetry';
import { expressPages } from 'assetry/templates';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { integrityOf } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { listeningSite } from '../helpers/policies.js';

const origin = 'https://site.example';
const files = {
  'app/a.js': ';',
  'app/a.css': '@import "b.css";',
  'app/work.mjs': 'new Worker(new URL("./w.js", import.meta.url));',
};
const bundles = {
  page: { js: '{APP}/a.js', css: '{APP}/a.css' },
  cdn: { js: 'https://cdn.example/a.js', css: 'https://cdn.example/a.css' },
  work: { js: '{APP}/work.mjs' },
};

/** The header of a response that had `existing`, with N for the page's nonce, and what `onError` heard. */
async function merged(existing, bundle, options) {
  const { site, codes } = listeningSite(
    { namespaces: { APP: { url: '/app', dir: 'app' } }, bundles },
    { files },
  );
  const app = express().use(expressPages(site, { csp: { merge: true, ...options } }));
  app.get('/', (_, res) => {
    res.set({ 'content-security-policy': existing, nonce: String(res.locals.page.add(bundle).nonce) });
    res.send('<!doctype html><title>a</title>');
  });
  app.use((error, _, res, __) => res.status(500).json(error.code));
  const response = await fetch(await listen(app));
  if (!response.ok) return response.json();
  const policy = response.headers.get('content-security-policy');
  return [policy.replaceAll(`'nonce-${response.headers.get('nonce')}'`, 'N'), ...codes()].join(' ! ');
}

describe('a merge', () => {
  it.each([
    ["script-src 'self';img-src data:", 'page', "script-src 'self' N; img-src data:"],
    [
      "DEFAULT-SRC 'SELF' 'unsafe-eval'",
      'page',
      "default-src 'SELF' 'unsafe-eval'; script-src 'SELF' 'unsafe-eval' N; style-src 'SELF' 'unsafe-eval' N",
    ],
    ["default-src 'none'", 'cdn', "default-src 'none'; script-src N; style-src N https://cdn.example/a.css"],
    ["frame-ancestors 'none';sandbox", 'work', "frame-ancestors 'none';sandbox"],
    ["script-src 'none'; script-src *", 'page', 'script-src N'],
    [
      "script-src 'self'; script-src-elem a.example; style-src-elem 'self'",
      'page',
      "script-src 'self'; script-src-elem a.example N; style-src-elem 'self' N",
    ],
    ["default-src 'self' 'unsafe-inline'", 'page', "default-src 'self' 'unsafe-inline'"],
    [
      "script-src 'unsafe-inline'; style-src 'unsafe-inline'",
      'cdn',
      "script-src 'unsafe-inline' https://cdn.example/a.js; style-src 'unsafe-inline' https://cdn.example/a.css",
    ],
    ["script-src 'unsafe-inline' *.example", 'cdn', "script-src 'unsafe-inline' *.example"],
    [
      "script-src 'unsafe-inline' cdn.example:8 cdn.example/a",
      'cdn',
      "script-src 'unsafe-inline' cdn.example:8 cdn.example/a https://cdn.example/a.js",
    ],
    ["script-src 'unsafe-inline' 'nonce-x'", 'page', "script-src 'unsafe-inline' 'nonce-x' N"],
    ["script-src 'unsafe-inline' 'strict-dynamic'", 'work', "script-src 'unsafe-inline' 'strict-dynamic' N"],
    ["script-src 'unsafe-inline'", 'page', 'ERR_ORIGIN_NEEDED'],
    ["script-src blob: 'nonce-x'", 'work', "script-src blob: 'nonce-x' N; worker-src blob: 'self'"],
    ["child-src 'self'", 'work', "child-src 'self'"],
    ["script-src 'self', style-src 'self'", 'page', "script-src 'self' N,style-src 'self' N"],
    [["script-src 'self'", "script-src 'none'"], 'page', "script-src 'self' N, script-src N"],
  ])('of %j with the bundle %s gives %j', async (existing, bundle, expected) => {
    expect(await merged(existing, bundle)).toBe(expected);
  });

  it('names local files in full where it has the origin', async () => {
    expect(await merged("script-src 'unsafe-inline'; style-src 'none'", 'page', { origin })).toBe(
      `script-src 'unsafe-inline' ${origin}/app/a.js; style-src N ${origin}/app/b.css`,
    );
  });

  it("adds the site's hashes, and no nonce", async () => {
    const hashes = ['app/a.js', 'app/work.mjs'].map((name) => `'${integrityOf(files[name])}'`);
    expect(await merged("script-src 'self'", 'page', { scope: 'site' })).toBe(
      `script-src 'self' ${hashes[0]} https://cdn.example/a.js ${hashes[1]}`,
    );
  });

  it.each([
    ["img-src 'self'", { 'frame-src': 'a.example' }, "img-src 'self'"],
    ["child-src 'self'", { 'frame-src': 'a.example' }, "child-src 'self'; frame-src 'self' a.example"],
    ["script-src-elem 'self'", { 'script-src': 'a.example' }, "script-src-elem 'self' a.example N"],
    ["style-src 'self'", { 'style-src': "'unsafe-inline'" }, "style-src 'self' 'unsafe-inline'"],
    ["script-src 'self'", { 'script-src': "'unsafe-inline'" }, "script-src 'self' 'unsafe-inline' N"],
    ["style-src 'unsafe-inline'", { 'style-src': "'sha256-x'" }, "style-src 'unsafe-inline'"],
    [
      "style-src 'nonce-x'",
      { 'style-src': "'unsafe-inline'" },
      "style-src 'nonce-x' 'unsafe-inline' N ! ERR_POLICY_INCOMPLETE",
    ],
    ["img-src 'self'", { 'object-src': "'none'" }, "img-src 'self' ! ERR_POLICY_INCOMPLETE"],
    [
      "script-src 'self'",
      { 'script-src': "'strict-dynamic'" },
      "script-src 'self' N ! ERR_POLICY_INCOMPLETE",
    ],
  ])('of %j with the sources %j only widens it', async (existing, csp, expected) => {
    expect([await merged(existing, { csp }), await merged(existing, {}, { extra: csp })]).toEqual([
      expected,
      expected,
    ]);
  });

  it("keeps each response's own nonce of the app", async () => {
    const app = express().use(expressPages(new Site(), { csp: { merge: true } }));
    app.get('/:word', ({ params }, res) =>
      res.set('content-security-policy', `default-src 'nonce-${params.word}'`).send(res.locals.page.nonce),
    );
    const address = await listen(app);
    for (const word of ['a', 'b', 'c', 'd']) {
      const response = await fetch(`${address}/${word}`);
      expect(response.headers.get('content-security-policy')).toContain(
        `script-src 'nonce-${word}' 'nonce-${await response.text()}';`,
      );
    }
  });

  it('does not happen unless it is asked for', async () => {
    expect(await merged("script-src 'self'", 'page', { merge: false })).toBe(
      "script-src 'self' ! ERR_POLICY_NOT_SENT",
    );
  });
});
