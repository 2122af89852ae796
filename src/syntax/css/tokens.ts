import type * as Css from '@csstools/css-tokenizer';
import { lazy } from '../../support/lazy.js';

const cssTokenizer = lazy<typeof Css>(() => require('@csstools/css-tokenizer'));

const LONGEST_READ = 65_536;
const BASE64 = /;base64,[A-Za-z\d+/]+/g;

/**
 * A stylesheet's tokens. The tokenizer needs about 30 bytes of memory for each character of a token. So the data
 * of a long `data:` URL is swapped for a placeholder, and put back into the token afterwards.
 * @param onUnclosed Called with the offset of a string, comment or URL that is still open at the end of the file.
 */
export function* tokensOf(css: string, onUnclosed: (offset: number) => void): Generator<Css.CSSToken> {
  const cuts: { readonly at: number; readonly data: string }[] = [];
  // The global, since importing node:crypto would slow every start-up.
  const placeholder = css.length > LONGEST_READ ? crypto.randomUUID().replaceAll('-', '') : '';
  let [short, done] = ['', 0];
  for (const { index, 0: run } of placeholder ? css.matchAll(BASE64) : []) {
    if (run.length <= LONGEST_READ) continue;
    short += css.slice(done, index + ';base64,'.length);
    // The last character stays, since it may be the "/" that opens a comment.
    cuts.push({ at: short.length, data: run.slice(';base64,'.length, -1) });
    short += placeholder;
    done = index + run.length - 1;
  }

  let [next, shift] = [0, 0];
  const onParseError = ({ message, sourceStart }: Css.ParseError): void => {
    if (message.includes('EOF')) onUnclosed(sourceStart + shift);
  };
  const reader = cssTokenizer().tokenizer({ css: short + css.slice(done) }, { onParseError });
  while (!reader.endOfFile()) {
    const token = reader.nextToken();
    const last = token[3];
    token[2] += shift;
    for (let cut = cuts[next]; cut && cut.at <= last; cut = cuts[++next]) {
      const { data } = cut;
      shift += data.length - placeholder.length;
      token[1] = token[1].replace(placeholder, data);
      if (token[0] === 'url-token' || token[0] === 'string-token')
        token[4].value = token[4].value.replace(placeholder, data);
    }
    token[3] += shift;
    yield token;
  }
}
