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

const SPECIAL_IN_HTML = /[&"<>\t\n\r\0]/g;
const SPECIAL_IN_XML = /[&"<>\x85\u2028\u2029]|[^ -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/**
 * Text as an attribute's value or an element's content. A character that the syntax cannot hold at
 * all (NUL; in XML, most control characters) becomes U+FFFD, so that it cannot break the page.
 */
export function escapeText(text: string, xml: boolean): string {
  const special = xml ? SPECIAL_IN_XML : SPECIAL_IN_HTML;
  // `replace` puts back the pattern's lastIndex, which a successful `test` moves.
  if (!special.test(text)) return text;
  return text.replace(special, (character) => REPLACEMENTS[character] ?? '\uFFFD');
}
