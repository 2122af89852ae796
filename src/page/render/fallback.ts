import { makeTag, type Tag } from '../../markup/tag.js';
import { prepareTag } from '../../markup/write-text.js';
import { jsonText } from './inline-code.js';
import { attributeOf, type Fallback } from './page-tag.js';

// These scripts read the nonce from their own element, so that their text and its hash are the same on every page.
// An `onerror` attribute would be simpler, but a strict policy blocks it. An error event does not bubble, so the
// listener captures it.
const onFailureOfNext = (action: string): string =>
  `(s=>addEventListener("error",e=>{const t=e.target;if(t===s.nextElementSibling){${action}}},true))(document.currentScript)`;

/** Returns the tags that load `local` if `tag` fails to load or fails its integrity check. */
export function fallbackFor(tag: Tag, local: Tag): Fallback {
  const inline = (code: string): Tag => makeTag('script', {}, code);
  if (tag.name === 'link') {
    const attributes = jsonText(local.attributes.map(([name]) => [name, attributeOf(local, name)]));
    const action = `const l=document.createElement("link");for(const a of ${attributes})l.setAttribute(...a);l.nonce=s.nonce;t.after(l)`;
    return { tags: [inline(onFailureOfNext(action)), tag], local };
  }
  // Only `document.write` makes the local copy run before the next script of the page.
  const { beforeNonce, afterNonce } = prepareTag(local, false);
  const write = `(s=>{if(s.previousElementSibling.assetryFailed)document.write(${jsonText(beforeNonce)}+s.nonce.replace(/["&]/g,c=>"&#"+c.charCodeAt(0)+";")+${jsonText(afterNonce)})})(document.currentScript)`;
  return { tags: [inline(onFailureOfNext('t.assetryFailed=true')), tag, inline(write)], local };
}
