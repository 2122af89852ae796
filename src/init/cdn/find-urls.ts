// Templates come in many languages and are not valid HTML before they are rendered, so they are searched as text.
import { partitionPoint } from '../../support/partition-point.js';

const HOST = String.raw`(?:[a-z]+\.jsdelivr\.net|esm\.run|(?:www\.)?unpkg\.com|npmcdn\.com|cdnjs\.cloudflare\.com)`;
/** A template's expression, such as `{{ version }}`. It may hold spaces and quotes. */
const EXPRESSION = String.raw`\{\{.{0,200}?\}\}|\{%.{0,200}?%\}|<[%?].{0,200}?[%?]>|[$#!]\{.{0,200}?\}`;
const CDN_URL = new RegExp(
  String.raw`(?<=(?:["'\`(]|(?:src|href)\s{0,9}=)\s{0,99})(?:https?:)?//${HOST}(?::443)?/(?:${EXPRESSION}|[^\s"'\`<>)\\])+`,
  'gi',
);

/** The start and the end of each kind of comment. A bare `/*` is left out, since globs such as `js/*.js` have it too. */
const COMMENTS = new Map([
  ['<!--', '-->'],
  ['{{!--', '--}}'],
  ['{{!', '}}'],
  ['{{--', '--}}'],
  ['{# ', '#}'],
  ['{#-', '#}'],
  ['{#<', '#}'],
  ['{#\n', '#}'],
  ['{#\r', '#}'],
  ['<%#', '%>'],
  ['{/*', '*/'],
  ['{% comment %}', '{% endcomment %}'],
]);
const COMMENT_START = new RegExp(
  [...COMMENTS.keys()].map((start) => start.replace(/[{*]/g, '\\$&')).join('|'),
  'g',
);

/** A URL of jsDelivr, unpkg or cdnjs that a page loads. */
export interface FoundUrl {
  readonly url: string;
  readonly line: number;
  /** Whether it is in an `import`, an import map, or a tag with `type="module"`. */
  readonly isModule: boolean;
}

export function findCdnUrls(source: string): FoundUrl[] {
  if (!new RegExp(HOST, 'i').test(source)) return [];
  const text = withoutComments(source);
  const lineEnds = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return [...text.matchAll(CDN_URL)].flatMap(({ 0: url, index }) => {
    const before = text.slice(Math.max(0, index - 300), index);
    if (isOnlyMentioned(before)) return [];
    const after = text.slice(index + url.length, index + url.length + 300);
    const line = 1 + partitionPoint(lineEnds, (end) => end < index);
    return [
      {
        url,
        line,
        isModule:
          isImported(before) || /\btype\s*[=:]\s*["']?module\b|modulepreload/i.test(tagAround(before, after)),
      },
    ];
  });
}

/** Replaces comments with spaces, so that offsets and line numbers stay the same. */
function withoutComments(text: string): string {
  const unclosed = new Set<string>();
  let [result, done] = ['', 0];
  for (const { 0: start, index } of text.matchAll(COMMENT_START)) {
    if (index < done || unclosed.has(start)) continue;
    const end = text.indexOf(COMMENTS.get(start) as string, index + 2);
    if (end < 0) unclosed.add(start);
    else {
      result += text.slice(done, index) + text.slice(index, end).replace(/[^\r\n]/g, ' ');
      done = end;
    }
  }
  return result + text.slice(done);
}

/** Whether the URL after this text is not loaded: it is in an `<a>`, in an escaped `&lt;script`, or in a `//` comment. */
function isOnlyMentioned(before: string): boolean {
  return /(?:<a\s[^<>]*|&lt;[^<>]*|[\r\n]\s*a(?:[.#][\w-]+)*\([^()]*|[\r\n]\s*\/\/[^\r\n]*)$/i.test(
    `\n${before}`,
  );
}

/** Whether the URL after this text follows `import` or `from`, or is a value in an import map. */
function isImported(before: string): boolean {
  return /(?:\b(?:import|from)\s*\(?|"(?!(?:src|href|url)")[^"\s]+"\s*:)\s*["'`]$/.test(before);
}

/** The other attributes of the URL's tag, within HTML's `<>` or Pug's `()`. */
function tagAround(before: string, after: string): string {
  return (/[^<>()]*$/.exec(before)?.[0] ?? '') + (/^[^<>()]*/.exec(after)?.[0] ?? '');
}
