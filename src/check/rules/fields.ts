import { parseLastmod } from '../../descriptor/lastmod.js';
import { isLocalUrl, needsIntegrity } from '../../descriptor/url.js';
import { unsafeUrlMessage } from '../../resource/tag-resource.js';
import { quote } from '../../support/errors.js';
import { repeatedKeys } from '../../support/json-position.js';
import { error, warning } from '../../support/problem.js';
import type { Rule } from '../rule.js';

const CHECKSUM_CODES = new Set(['invalid-checksum', 'mistyped-checksum']);

/** Checks a descriptor's fields, without reading any other file. */
export const fields: Rule = () =>
  function* ({
    json,
    fields: { lastmod, referrerpolicy, nomodule, type, version },
    url,
    checksum,
    problems,
  }) {
    yield* problems;
    yield* repeatedKeys(json);

    const mistyped =
      !checksum && problems.some(({ code, at }) => CHECKSUM_CODES.has(code) || String(at) === 'checksum');
    if (url && !mistyped) {
      if (needsIntegrity(url) && !checksum?.integrity)
        yield error('unsafe-url', ['srcurl'], unsafeUrlMessage(url));
      else if (url.startsWith('http://'))
        yield warning('plain-http', ['srcurl'], 'an https page cannot load an http:// URL. Use https://.');
      if (!checksum) {
        yield warning(
          'no-checksum',
          [],
          'has no checksum, so the browser runs whatever arrives. Add "checksum": "sha384:HEX".',
        );
      }
    }
    if (checksum && !checksum.integrity) {
      yield warning(
        'weak-checksum',
        ['checksum'],
        `browsers do not check ${checksum.algorithm}, so the tag has no integrity. Use sha256, sha384 or sha512.`,
      );
    }
    if (url && checksum && !isLocalUrl(url) && floats(url)) {
      const message = `this URL follows new releases, and the checksum will block the next one. Name the exact release${version ? `, ${version}` : ''}.`;
      yield warning('floating-version', ['srcurl'], message);
    }
    if (referrerpolicy === 'unsafe-url') {
      yield warning(
        'unsafe-referrer-policy',
        ['referrerpolicy'],
        '"unsafe-url" sends the full address of the page to any host. Remove it.',
      );
    }
    if (nomodule && type === 'module') {
      yield warning(
        'nomodule-on-module',
        ['nomodule'],
        '"nomodule" has no effect on a module. Remove it, or remove "type".',
      );
    }
    const date = lastmod === undefined ? undefined : parseLastmod(lastmod);
    if (date === null) {
      yield warning(
        'unreadable-lastmod',
        ['lastmod'],
        `lastmod ${quote(lastmod)} is not a date from 1970 to 2100. Write it as "2018-01-20T17:24Z".`,
      );
    } else if (date?.ambiguous) {
      const read = new Date(date.timestamp * 1000).toISOString().slice(0, 10);
      yield warning(
        'ambiguous-lastmod',
        ['lastmod'],
        `lastmod ${quote(lastmod)} is read month first, as ${read}. Write it as YYYY-MM-DD.`,
      );
    }
  };

function floats(url: string): boolean {
  const address = url.replace(/[?#].*/, '').replace(/%40/g, '@');
  const version = /[^/]@([^/]+)(?:\/|(?<!\.m?js|\.css)$)/.exec(address)?.[1];
  if (version !== undefined) return !/^v?\d+\.\d+\.\d+|^[0-9a-f]{7,40}$|^r\d+$/.test(version);
  return /\/latest\/|[-.]latest\.|\/\/unpkg\.com\/|\/\/cdn\.jsdelivr\.net\/(?:npm|gh)\//.test(address);
}
