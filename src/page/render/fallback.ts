import { makeTag, type Tag } from '../../markup/tag.js';
import { prepareTag } from '../../markup/write-text.js';
import { jsonText } from './inline-code.js';
import { attributeOf, type Fallback } from './page-tag.js';

// These scripts take the nonce from their own element, so their text, and its hash, is the same on every page.
// An inline onerror would be simpler, but a strict policy forbids it. An error event does not bubble, hence the capture.
const onFailureOfNext = (action: string): string =>
  `(s=>addEventListener("error",e=>{const t=e.target;if(t===s.nextElementSibling){${action}}},true))(document.currentScript)`;

/** The tags that load `local` in the place of `tag` when that fails to load or fails its integrity. */
export function fallbackFor(tag: Tag, local: Tag): Fallback {
  const inline = (code: string): Tag => makeTag('script', {}, code);
  if (tag.name === 'link') {
    const attributes = jsonText(local.attributes.map(([name]) => [name, attributeOf(local, name)]));
    const action = `const l=document.createElement("link");for(const a of ${attributes})l.setAttribute(...a);l.nonce=s.nonce;t.after(l)`;
    return { tags: [inline(onFailureOfNext(action)), tag], local };
  }
  // Only a script that is written into the parser's stream runs before the next one in the page.
  const { beforeNonce, afterNonce } = prepareTag(local, false);
  const write = `(s=>{if(s.previousElementSibling.assetryFailed)document.write(${jsonText(beforeNonce)}+s.nonce.replace(/["&]/g,c=>"&#"+c.charCodeAt(0)+";")+${jsonText(afterNonce)})})(document.currentScript)`;
  return { tags: [inline(onFailureOfNext('t.assetryFailed=true')), tag, inline(write)], local };
}
