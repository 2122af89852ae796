import fc from 'fast-check';
import { expect, it } from 'vitest';
import { askFetch, served } from '../helpers/delivery.js';
import { release } from '../helpers/files.js';

// FUZZ_RUNS=100000 makes a long run of it.
const numRuns = Number(process.env.FUZZ_RUNS ?? 1000);

const FILES = {
  ...release({ content: 'public' }),
  'secret.txt': 'secret',
  'acme/lib/js/secret.txt': 'secret',
  'acme/theme/secret.txt': 'secret',
  'acme/theme/open/a.css': 'public',
  'acme/theme/open/.env': 'secret',
  'acme/theme/assets/a.css': 'public',
  'acme/theme/assets/.env': 'secret',
  'acme/theme/assets/.git/a.css': 'secret',
  'acme/theme/assets/out': { link: '../../lib/js' },
  'acme/theme/assets/loop': { link: 'loop' },
};
const PUBLIC = ['/js/lib-1.0.0.js', '/assets/acme/theme/a.css', '/vendor/acme/theme/open/a.css'];

const start = fc.constantFrom(
  '',
  '/js',
  '/assets',
  '/assets/acme/theme',
  '/vendor/acme/theme',
  '/vendor/acme/theme/open',
  '/vendor/acme/lib',
);
const separator = fc.constantFrom(
  '/',
  '/',
  '/',
  '/',
  '//',
  '\\',
  '%2f',
  '%5C',
  '%252f',
  '%c0%af',
  ';',
  '%00',
);
const word = fc.constantFrom(
  ...[
    '..',
    '.',
    '%2e%2e',
    '.%2E',
    '%252e%252e',
    '..%20',
    '...',
    '%',
    '%ff',
    '%ED%A0%80',
    '%0a',
    'C:',
    'a.css::$DATA',
  ],
  ...[
    'acme',
    'theme',
    'lib',
    'js',
    'etc',
    'assets',
    'open',
    'out',
    'loop',
    '.env',
    '%2eenv',
    '.git',
    '__proto__',
  ],
  ...['a.css', '%61.css', 'A.CSS', 'secret.txt', 'lib-1.0.0.js', 'lib-1.0.0.json.dist', 'x'.repeat(300)],
);
const noise = fc.oneof(
  fc.stringMatching(/^[!"$-<>@-~]{0,8}$/),
  fc.string({ unit: 'grapheme', maxLength: 4 }).map(encodeURIComponent),
);
const step = fc.tuple(separator, fc.oneof({ arbitrary: word, weight: 8 }, { arbitrary: noise, weight: 1 }));
const paths = fc
  .tuple(start, fc.array(step, { minLength: 1, maxLength: 5 }))
  .map(([first, steps]) => (first + steps.flat().join('')).replace(/^(?!\/)/, '/'));

it('sends a file for no path but its own, and fails for none', {
  timeout: 120_000 + numRuns * 10,
}, async () => {
  const { assets, get, errors } = await served(FILES, { expose: ['acme/theme/open/**'] });
  let found = 0;
  const property = fc.asyncProperty(paths, async (path) => {
    // A Request resolves dot steps and backslashes before the server sees them.
    const { pathname } = new URL(`http://127.0.0.1${path}`);
    for (const [asked, { status, text }] of [
      [path, await get(path)],
      [pathname, await askFetch(assets, path)],
    ]) {
      expect([200, 404, 414, 418]).toContain(status);
      if (status !== 200) continue;
      found++;
      expect(text).toBe('public');
      expect(PUBLIC).toContain(decodeURIComponent(asked));
    }
  });
  await fc.assert(property, { seed: 1, numRuns });
  expect(found).toBeGreaterThan(0);
  expect(errors).toEqual([]);
});

it('gives a whole, a part or a refusal for any conditional, range and coding headers', async () => {
  const content = '0123456789';
  const { assets } = await served(release({ content }));
  const token = fc.constantFrom(
    'bytes=',
    '-',
    ',',
    ' ',
    '0',
    '3',
    '9',
    '1e3',
    '9'.repeat(400),
    '*',
    '"',
    'W/',
    'br',
    'gzip',
    ';q=',
    '.',
  );
  const value = fc.array(token, { maxLength: 6 }).map((tokens) => tokens.join(''));
  const range = value.map((text) => `bytes=${text}`);
  const fields = {
    range,
    'if-range': value,
    'if-none-match': value,
    'if-modified-since': value,
    'accept-encoding': value,
  };
  const property = fc.asyncProperty(fc.record(fields, { requiredKeys: [] }), async (headers) => {
    const response = await askFetch(assets, PUBLIC[0], { headers });
    expect([200, 206, 304, 416]).toContain(response.status);
    const [, first = 0, last = 9] = /(\d+)-(\d+)/.exec(response.headers['content-range']) ?? [];
    if (response.status < 300) expect(response.text).toBe(content.slice(first, Number(last) + 1));
  });
  await fc.assert(property, { seed: 1, numRuns });
});
