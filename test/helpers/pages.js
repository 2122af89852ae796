import { Site } from 'assetry';
import { parseFragment } from 'parse5';
import { folderWith, under } from './files.js';

/** A site in a temporary folder. `vendor` holds the files of its base; `files` lie beside the config. */
export function siteWith(config = {}, { vendor = {}, files = {}, ...options } = {}) {
  return new Site(config, { root: folderWith({ ...under('vendor', vendor), ...files }), ...options });
}

/** The elements of an HTML text, as an HTML parser reads them. */
export function elementsOf(html) {
  return parseFragment(html)
    .childNodes.filter(({ tagName }) => tagName)
    .map(({ tagName, attrs, childNodes }) => ({
      tag: tagName,
      ...Object.fromEntries(attrs.map(({ name, value }) => [name, value])),
      ...(childNodes.length > 0 && { text: childNodes.map(({ value }) => value).join('') }),
    }));
}

/** Each tag's URL (or else its text), then `async` or `defer` if it has one. */
export function listed(html) {
  return elementsOf(html).map((element) =>
    [
      element.src ?? element.href ?? element.text,
      ...['async', 'defer'].filter((flag) => flag in element),
    ].join(' '),
  );
}
