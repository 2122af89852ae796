/** In a `url()` without quotes, each of these needs the tokenizer to judge it. */
const ODD_IN_URL = /[\s"'(\\\p{Cc}]/u;

/**
 * True where a stylesheet is certainly nothing but whole rules with blocks, as most are. Finding that
 * out from its characters takes a fraction of the time that tokens do. False leaves it to the tokenizer.
 */
export function isPlainRules(css: string): boolean {
  const expected: string[] = [];
  let inRule = false;
  for (let at = 0; at < css.length; at++) {
    const character = css[at] as string;
    switch (character) {
      case ' ':
      case '\n':
      case '\t':
        continue;
      case '/':
        if (css[at + 1] !== '*') break;
        if (css.startsWith('source', at + 3) || css.startsWith('source', at + 4)) return false;
        at = css.indexOf('*/', at + 2) + 1;
        if (at === 0) return false;
        continue;
      case '"':
      case "'":
        at = endOfString(css, at);
        break;
      case '\\':
        // Other escapes could spell "url", or run into it.
        if (!'./@%![]'.includes(css[++at] ?? 'the end')) return false;
        break;
      case ';':
        if (expected.length === 0) return false;
        break;
      case '(':
        if (isBareUrl(css, at)) at = endOfUrl(css, at);
        else expected.push(')');
        break;
      case '{':
      case '[':
        expected.push(character === '{' ? '}' : ']');
        break;
      case '}':
      case ')':
      case ']':
        if (expected.pop() !== character) return false;
    }
    if (at < 0) return false;
    inRule = character !== '}' || expected.length > 0;
  }
  return !inRule;
}

/** -1 where it is not closed on its line. */
function endOfString(css: string, start: number): number {
  for (let at = start + 1; at < css.length && !'\n\r\f'.includes(css[at] as string); at++) {
    if (css[at] === css[start]) return at;
    if (css[at] === '\\') at++;
  }
  return -1;
}

function isBareUrl(css: string, bracket: number): boolean {
  const named = bracket >= 3 && css.slice(bracket - 3, bracket).toLowerCase() === 'url';
  return named && css[bracket + 1] !== '"' && css[bracket + 1] !== "'";
}

/** -1 where it is not plain. */
function endOfUrl(css: string, bracket: number): number {
  const end = css.indexOf(')', bracket);
  const standsAlone = ' \n\t:,'.includes(css[bracket - 4] ?? '.');
  return standsAlone && end >= 0 && !ODD_IN_URL.test(css.slice(bracket + 1, end)) ? end : -1;
}
