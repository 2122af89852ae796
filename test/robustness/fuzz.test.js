// Whatever comes in, the result is a value or an AssetryError. For a long run: FUZZ_RUNS=200000 npm test -- fuzz
import { AssetryError, ResourceManager, Site, validate } from 'assetry';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Checksum } from '../../src/descriptor/checksum.js';
import { parseFileName, splitStem } from '../../src/descriptor/file-name.js';
import { parseLastmod } from '../../src/descriptor/lastmod.js';
import { formatReference, parseReference } from '../../src/descriptor/reference.js';
import { parsePrefix, parseUrl, pathOfUrl } from '../../src/descriptor/url.js';
import { folderWith, integrityOf, readCases, release, under, writeFiles } from '../helpers/files.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 2000);
const check = (share, ...args) =>
  fc.assert(fc.property(...args), { seed: 7, numRuns: Math.ceil(RUNS * share) });
const fuzz = (title, body) => it(title, body, 3_600_000);

function outcome(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof AssetryError)) throw error;
    return undefined;
  }
}

const piece = fc.oneof(
  fc.constantFrom(...'/\\:@.-+ ,?#%{}[]"*^~0139\0\n\t', '..', '%2e', '\uD800', 'é', '__proto__', ''),
  fc.string({ maxLength: 3 }),
);

/** Texts that are a few edits away from a valid one, since purely random ones fail at the first character. */
function near(...samples) {
  const edit = fc.tuple(fc.nat(), fc.nat(3), piece);
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 4 }))
    .map(([sample, edits]) =>
      edits.reduce(
        (text, [at, cut, put]) =>
          text.slice(0, at % (text.length + 1)) + put + text.slice((at % (text.length + 1)) + cut),
        sample,
      ),
    );
}

fuzz('a file name is split into parts that give it again', () => {
  check(
    1,
    near('lib-3.3.1-slim.min.js.json.dist', 'lib-2-1.4.0-rc.1.json'),
    near('3.3.1', '1.4.0-rc.1'),
    (fileName, version) => {
      const stem = parseFileName(fileName)?.stem;
      const parts = stem && splitStem(stem, 'lib', version);
      if (parts)
        expect([parts.name, parts.label, parts.variant].filter((part) => part !== null).join('-')).toBe(stem);
    },
  );
});

fuzz('a reference reads back as it is printed', () => {
  check(1, near('acme/lib@3:min', 'a/b/c@>=1 <2'), (text) => {
    const reference = outcome(() => parseReference(text));
    if (reference) expect(parseReference(formatReference(reference))).toEqual(reference);
  });
});

fuzz('a checksum that is accepted has only hashes that browsers read', () => {
  check(
    1,
    near(
      integrityOf('a'),
      `sha256:${'ab'.repeat(32)}`,
      `${integrityOf('a', 'sha256')} ${integrityOf('a', 'sha512')}`,
    ),
    (text) => {
      for (const hash of outcome(() => Checksum.parse(text))?.integrity?.split(' ') ?? []) {
        expect(hash).toMatch(/^sha(256-[A-Za-z\d+/]{43}=|384-[A-Za-z\d+/]{64}|512-[A-Za-z\d+/]{86}==)$/);
      }
    },
  );
});

fuzz('a date is null or in range', () => {
  check(1, near(...readCases('lastmod').cases.map(({ text }) => text)), (text) => {
    const timestamp = parseLastmod(text)?.timestamp ?? 0;
    expect(Number.isInteger(timestamp) && timestamp >= 0 && timestamp < Date.UTC(2101, 0) / 1000).toBe(true);
  });
});

fuzz('a URL that is accepted as local stays on the site', () => {
  check(1, near('/js/a.js?v=1#x', 'https://cdn.example:8443/a.js', '//cdn.example/a', '/static'), (text) => {
    const url = outcome(() => parseUrl(text));
    if (url) expect(pathOfUrl(url)).toMatch(/^\//);
    if (url && !/^(https?:)?\/\//.test(url))
      expect(new URL(url, 'https://site.example').host).toBe('site.example');
    const prefix = parsePrefix(text);
    if (prefix?.startsWith('/'))
      expect(new URL(`${prefix}/a`, 'https://site.example').host).toBe('site.example');
  });
});

fuzz('a damaged descriptor that a lookup refuses is an error in validate', () => {
  const name = 'acme/lib/etc/lib-1.0.0.json.dist';
  const files = release({
    requires: { js: [] },
    files: { 'acme/lib/a': integrityOf('') },
    imports: { a: 'acme/lib/a' },
    lastmod: '2018-01-20',
  });
  const base = folderWith({ ...files, 'acme/lib/a': '' });
  check(0.2, near(JSON.stringify(files[name])), near('1', '^1.0', '1.0.0'), (text, version) => {
    const rm = new ResourceManager(writeFiles(base, { [name]: text }), { onError: () => {} });
    outcome(() => rm.requireJavaScript('acme', 'lib', 'lib', version));
    const tag = outcome(() => `${rm.requireJavaScript('acme', 'lib', 'lib', 1)}`);
    const { findings } = validate([base]);
    if (!tag) expect(findings.map(({ severity }) => severity)).toContain('error');
  });
});

const config = {
  prefix: '/s',
  expose: ['acme/*/js/**'],
  namespaces: { A: { url: '/a', dir: 'a' } },
  manifests: [
    { type: 'unified', baseUrl: '/a', map: { 'all.js': ['x.js'] } },
    { type: 'vite', map: { 'm.ts': { file: 'm.js', imports: [] } } },
  ],
  bundles: {
    a: { js: ['acme/lib@1', { src: '{A}/a.js', defer: true }, 'm.ts'], before: 'b' },
    b: { js: 'b.js', baseUrl: '/b', order: 1 },
  },
};

fuzz('a damaged config gives findings, or a page', () => {
  const root = folderWith({ ...under('vendor', release()), 'a/a.js': '' });
  const file = `${root}/assetry.config.json`;
  check(0.2, near(JSON.stringify(config)), (text) => {
    writeFiles(root, { 'assetry.config.json': text });
    const { findings } = validate([], { config: file });
    const site = outcome(() => Site.load(file, { onError: () => {} }));
    if (!site) expect(findings).not.toEqual([]);
    outcome(() => site?.page().add('a', 'b').render());
  });
});

fuzz('any calls on a page print no file twice', () => {
  const site = new Site(config, {
    root: folderWith({ ...under('vendor', release()), 'a/a.js': '' }),
    onError: () => {},
  });
  const text = fc.oneof(
    fc.constantFrom('a', 'b', 'head', 'footer', 'js', '/c.js', 'acme/lib@1'),
    near('{A}/a.js', '/a/x.js', 'vendor://acme/lib/js/lib-1.0.0.js', 'https://h/a.js'),
  );
  const options = fc.record(
    {
      id: text,
      section: text,
      requires: text,
      order: fc.integer(),
      async: fc.boolean(),
      type: fc.constant('module'),
    },
    { requiredKeys: [] },
  );
  const method = fc.constantFrom(
    ...'add script script style inlineScript imports title meta link icon json tag has delete reset render render inject urls url csp linkHeader toJSON'.split(
      ' ',
    ),
  );
  const argument = fc.oneof(
    { weight: 6, arbitrary: text },
    { weight: 2, arbitrary: options },
    fc.constantFrom(null, undefined, 3, []),
  );
  check(1, fc.array(fc.tuple(method, fc.array(argument, { maxLength: 2 })), { maxLength: 12 }), (calls) => {
    const page = site.page();
    for (const [name, args] of calls) outcome(() => page[name](...args));
    const scripts = outcome(() => page.urls('js')) ?? [];
    expect(scripts).toEqual([...new Set(scripts)]);
  });
});
