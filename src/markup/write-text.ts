import { escapeText } from './escape.js';
import type { Tag } from './tag.js';

const VOID_ELEMENTS = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));

/** A tag's text before and after the place of its nonce, so that each use only joins three strings. */
export interface TagText {
  readonly before: string;
  readonly after: string;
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
  return { before: parts.join(' '), after: ending(tag, xml) };
}

function ending({ name, text }: Tag, xml: boolean): string {
  if (isVoidElement(name)) return xml ? ' />' : '>';
  if (text === undefined) return xml ? ' />' : `></${name}>`;
  // HTML reads no references inside these two elements; XML reads them everywhere.
  const raw = !xml && (name === 'script' || name === 'style');
  return `>${raw ? text : escapeText(text, xml)}</${name}>`;
}

/** What goes between a tag's `before` and `after`. An empty nonce is no nonce. */
export function nonceText(nonce: string | null | undefined, xml: boolean): string {
  return nonce ? ` nonce="${escapeText(String(nonce), xml)}"` : '';
}

export function writeTag(tag: Tag, xml: boolean): string {
  const { before, after } = prepareTag(tag, xml);
  return before + after;
}
