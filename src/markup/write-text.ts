import { escapeText } from './escape.js';
import type { Tag } from './tag.js';

const VOID_ELEMENTS = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));

/** A tag as text: whole, and cut where the value of a nonce goes, so that adding one only joins three strings. */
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
  // HTML reads no references inside these two elements; XML reads them everywhere.
  const raw = !xml && (name === 'script' || name === 'style');
  return `>${raw ? text : escapeText(text, xml)}</${name}>`;
}

/** @param nonce Escaped already. An empty nonce is no nonce. */
export function joinTag(text: TagText, nonce: string): string {
  return nonce ? text.beforeNonce + nonce + text.afterNonce : text.plain;
}
