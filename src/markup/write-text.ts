import { escapeText } from './escape.js';
import type { Tag } from './tag.js';

const VOID_ELEMENTS = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));

/** A tag's text without a nonce, and the parts before and after one. Adding a nonce then only joins three strings. */
export interface TagText {
  readonly plain: string;
  readonly beforeNonce: string;
  readonly afterNonce: string;
}

export function isVoidElement(name: string): boolean {
  return VOID_ELEMENTS.has(name);
}

export function prepareTag(tag: Tag, xml: boolean): TagText {
  const parts = [`<${tag.name}`];
  for (const [name, value] of tag.attributes) {
    if (value !== true) parts.push(`${name}="${escapeText(value, xml)}"`);
    else parts.push(xml ? `${name}="${name}"` : name);
  }
  const [start, end] = [parts.join(' '), ending(tag, xml)];
  return { plain: start + end, beforeNonce: `${start} nonce="`, afterNonce: `"${end}` };
}

function ending({ name, text }: Tag, xml: boolean): string {
  if (isVoidElement(name)) return xml ? ' />' : '>';
  if (text === undefined) return xml ? ' />' : `></${name}>`;
  // HTML does not decode `&amp;` and the like inside these two elements. XML decodes them everywhere.
  const raw = !xml && (name === 'script' || name === 'style');
  return `>${raw ? text : escapeText(text, xml)}</${name}>`;
}

/** @param nonce Escaped already. An empty nonce is no nonce. */
export function joinTag(text: TagText, nonce: string): string {
  return nonce ? text.beforeNonce + nonce + text.afterNonce : text.plain;
}
