import { DOMParser } from '@xmldom/xmldom';
import { ResourceManager } from 'assetry';
import fc from 'fast-check';
import { JSDOM } from 'jsdom';
import { parseHTML } from 'linkedom';
import { parse, parseFragment } from 'parse5';
import { describe, expect, it } from 'vitest';
import { descriptor, folderWith, integrityOf, readCases, thrownBy } from '../helpers/files.js';

const XHTML = 'http://www.w3.org/1999/xhtml';
const samples = readCases('tags');
const hex = samples.descriptor.checksum.slice(7);
const [sha256, sha512] = ['sha256', 'sha512'].map((algorithm) => integrityOf(samples.content, algorithm));

function resourceWith({ fields = {}, kind, prefix }) {
  const base = folderWith({
    'acme/lib/js/lib.js': samples.content,
    'acme/lib/etc/lib-1.0.0.json.dist': descriptor({ ...samples.descriptor, ...fields }),
  });
  return new ResourceManager(base, prefix)[kind === 'css' ? 'requireCSS' : 'requireJavaScript'](
    'acme',
    'lib',
    'lib',
    1,
  );
}

const text = (resource, xml, nonce) =>
  (resource.generateScriptString ?? resource.generateLinkString).call(resource, xml, nonce);
const node = (resource, dom, nonce) =>
  (resource.generateScriptDomNode ?? resource.generateLinkDomNode).call(resource, dom, nonce);
const attributesOf = (element) =>
  Object.fromEntries(
    [...Array.from(element.attrs ?? element.attributes)].map(({ name, value }) => [name, value]),
  );
const fromHtml = (html) => attributesOf(parseFragment(html).childNodes[0]);
const fromXml = (xml) => attributesOf(new DOMParser().parseFromString(xml, 'text/xml').documentElement);

const invalid = (fields) => ({
  title: `invalid: ${JSON.stringify(fields)}`,
  fields,
  expect: { invalid: true },
});
const more = [
  {
    title: 'several hashes',
    fields: { checksum: `${sha256} ${sha512}` },
    expect: { integrity: `${sha256} ${sha512}`, validateFile: true },
  },
  {
    title: 'the strongest hash decides',
    fields: { checksum: `${sha256} ${integrityOf('', 'sha512')}` },
    expect: { validateFile: false },
  },
  {
    title: 'base64url without padding',
    fields: { checksum: sha256.replaceAll('/', '_').replaceAll('+', '-').slice(0, -1) },
    expect: { integrity: sha256 },
  },
  { title: 'spaces in a checksum', fields: { checksum: ` sha256: ${hex} ` }, expect: { integrity: sha256 } },
  {
    title: 'an unknown field beside a checksum',
    fields: { integrity: 'x', 'x-note': 1 },
    expect: { integrity: sha256 },
  },
  {
    title: 'a scheme in upper case',
    fields: { srcurl: 'HTTP://CDN.example:80/A.js', checksum: null },
    expect: { throws: 'ERR_UNSAFE_URL' },
  },
  {
    title: 'a default port',
    fields: { srcurl: 'HTTPS://CDN.example:443/A.js' },
    expect: { src: 'https://cdn.example:443/A.js' },
  },
  {
    title: 'a prefix leaves // alone',
    fields: { srcurl: '//cdn.example/a.js' },
    prefix: '/s',
    expect: { src: '//cdn.example/a.js' },
  },
  ...[`sha384:${hex}`, `${sha256} sha384-short`, '', hex, `sha256:${hex.slice(1)}g`, 7].map((checksum) =>
    invalid({ checksum }),
  ),
  ...['integrity', 'Hash', 'SRI', 'chekcsun', 'check_sum'].map((name) =>
    invalid({ checksum: null, [name]: sha256 }),
  ),
  ...['/\\host/a.js', '/\t/host/a.js', 'js/a.js', 'https:///a.js', 'https://u@host/a.js', 'data:,1'].map(
    (srcurl) => invalid({ srcurl }),
  ),
  ...['text/html', 'text/javascript;\r\nx: y'].map((mime) => invalid({ mime })),
  ...[
    { media: ['print'] },
    { async: 'yes' },
    { license: [] },
    { requires: { js: ['jquery'] } },
    { files: { '../a': sha256 } },
  ].map(invalid),
];

describe('a descriptor and its tag', () => {
  it.each([...samples.cases, ...more])('$title', (sample) => {
    const { invalid, ...wanted } = sample.expect;
    if (invalid) return expect(thrownBy(() => resourceWith(sample)).code).toBe('ERR_INVALID_DESCRIPTOR');
    const resource = resourceWith(sample);
    const getters = {
      html: () => text(resource, false, sample.nonce),
      xhtml: () => text(resource, true, sample.nonce),
      src: () => resource.getSrcAttribute(),
      integrity: () => resource.getIntegrityAttribute(),
      crossorigin: () => resource.getCrossOrigin(),
      validateFile: () => resource.validateFile(),
      throws: () => thrownBy(() => text(resource)).code,
    };
    expect(Object.fromEntries(Object.keys(wanted).map((name) => [name, getters[name]()]))).toEqual(wanted);
  });

  it('gives null for an absent value and false for an absent flag', () => {
    const script = resourceWith({ fields: { checksum: null, filepath: null } });
    const sheet = resourceWith({ kind: 'css', fields: { mime: ' Text/CSS ' } });
    expect([
      script.getChecksum(),
      script.getFilePath(),
      script.getTimestamp(),
      script.getCrossOrigin(),
    ]).toEqual([null, null, null, null]);
    expect([script.getAsyncAttribute(), script.getDeferAttribute(), script.getNoModuleAttribute()]).toEqual([
      false,
      false,
      false,
    ]);
    expect([
      sheet.getMediaAttribute(),
      sheet.getHreflangAttribute(),
      sheet.getReferrerPolicyAttribute(),
    ]).toEqual([null, null, null]);
    expect([sheet.getMimeType(), sheet.getChecksum(), sheet.getRelAttribute()]).toEqual([
      'text/css',
      samples.descriptor.checksum,
      'stylesheet',
    ]);
  });

  it('is its HTML tag as a string, and takes an empty nonce for none', () => {
    const script = resourceWith({});
    expect(`${script}`).toBe(script.generateScriptString(false, ''));
  });

  it('reads back any attribute value unchanged through an HTML and an XML parser', () => {
    const script = resourceWith({});
    const unit = fc.oneof(
      fc.constantFrom(...'&"\'<>\t\n\r ;#\x85\u2028', '&amp;', ']]>'),
      fc
        .string({ unit: 'binary', minLength: 1, maxLength: 1 })
        .filter((c) => c >= ' ' && !/[\uFFFD-\uFFFF]/.test(c)),
    );
    const property = fc.property(fc.string({ unit, minLength: 1 }), (nonce) => {
      expect(fromHtml(script.generateScriptString(false, nonce)).nonce).toBe(nonce);
      expect(fromXml(script.generateScriptString(true, nonce)).nonce).toBe(nonce);
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  it('keeps XHTML well-formed where a value holds what XML cannot', () => {
    expect(resourceWith({}).generateScriptString(true, 'a\0\x01\uD800')).toContain(
      'nonce="a\uFFFD\uFFFD\uFFFD"',
    );
  });
});

describe.each([
  ['parse5', () => parse('')],
  ['jsdom', () => new JSDOM().window.document],
  ['linkedom', () => parseHTML('<html></html>').document],
  ['xmldom', () => new DOMParser().parseFromString('<html/>', 'text/xml')],
])('a node in %s', (_, makeDom) => {
  it.each([
    { fields: { async: true, defer: true, srcurl: '/a.js?a&b' } },
    { kind: 'css', fields: { mime: 'text/css', media: ['print'], hreflang: 'zh-Hant-TW' } },
  ])('has the attributes of the string', (sample) => {
    const resource = resourceWith(sample);
    const element = node(resource, makeDom(), 'n"1');
    expect(element.namespaceURI).toBe(XHTML);
    expect(attributesOf(element)).toEqual(fromHtml(text(resource, false, 'n"1')));
  });
});

it('refuses to make a node without a document', () => {
  expect(thrownBy(() => resourceWith({}).generateScriptDomNode(null)).code).toBe('ERR_INVALID_ARGUMENT');
});
