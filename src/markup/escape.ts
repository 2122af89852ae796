const REPLACEMENTS: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '"': '&quot;',
  '<': '&lt;',
  '>': '&gt;',
  // Parsers turn these into spaces or line feeds unless they come as references.
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
  '\x85': '&#133;',
  '\u2028': '&#8232;',
  '\u2029': '&#8233;',
};

const MAY_NEED_ESCAPING = /[^ !#-%'-;=?-~]/;
const SPECIAL_IN_HTML = /[&"<>\t\n\r\0]/g;
const SPECIAL_IN_XML = /[&"<>\x85\u2028\u2029]|[^ -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/**
 * Text as an attribute's value or an element's content. A character that the syntax cannot hold at
 * all (NUL; in XML, most control characters) becomes U+FFFD, so that it cannot break the page.
 */
export function escapeText(text: string, xml: boolean): string {
  if (!MAY_NEED_ESCAPING.test(text)) return text;
  return text.replace(
    xml ? SPECIAL_IN_XML : SPECIAL_IN_HTML,
    (character) => REPLACEMENTS[character] ?? '\uFFFD',
  );
}
