import type * as Parse5 from 'parse5';
import { AssetryError } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import type { Tag } from './tag.js';

/** @internal */
export const parse5: () => typeof Parse5 = lazy(() => require('parse5'));

const XHTML = 'http://www.w3.org/1999/xhtml';

interface W3cElement {
  setAttribute(name: string, value: string): unknown;
  textContent: string | null;
  async?: boolean;
}

// Known by its shape, since parse5's own types do not compile under `node10` or in CommonJS under `node16`.
/** A document from parse5's `parse`. */
interface Parse5Document<Child = unknown> {
  nodeName: '#document';
  childNodes: Child[];
}

/** A W3C `Document` (browser, jsdom, linkedom, xmldom) or a parse5 document. */
export type Dom = { createElementNS(namespace: string, name: string): unknown } | Parse5Document;

/** The DOM typings' interface of that name where a project has loaded them and it fits, else `Fallback`. */
type Narrowed<Name extends string, Fallback> =
  typeof globalThis extends Record<Name, { prototype: infer Known }>
    ? Known extends Fallback
      ? Known
      : Fallback
    : Fallback;

/** The type of the elements of the document `D`. */
export type ElementOf<D, Name extends string = 'HTMLElement'> = D extends {
  createElementNS(namespace: string, name: string): infer Made;
}
  ? Narrowed<Name, Made>
  : D extends Parse5Document<infer Child>
    ? Exclude<Extract<Child, { tagName: string }>, { content: unknown }>
    : never;

/** Makes the tag as an element of `dom`, not yet inserted. */
export function writeNode(tag: Tag, dom: Dom): unknown {
  const attrs = tag.attributes.map(([name, value]) => ({ name, value: value === true ? '' : value }));

  if (
    typeof (dom as { createElementNS?: unknown } | null)?.createElementNS === 'function' &&
    'createElementNS' in dom
  ) {
    const element = dom.createElementNS(XHTML, tag.name) as W3cElement;
    // A script made through the DOM runs whenever it arrives, unless it is told otherwise.
    if (tag.name === 'script' && element.async) element.async = false;
    for (const { name, value } of attrs) element.setAttribute(name, value);
    if (tag.text !== undefined) element.textContent = tag.text;
    return element;
  }

  if (!Array.isArray((dom as { childNodes?: unknown } | null)?.childNodes)) {
    throw new AssetryError(
      'ERR_INVALID_ARGUMENT',
      'Expected a W3C Document or a parse5 document to make the node in.',
    );
  }
  const { defaultTreeAdapter: tree, html } = parse5();
  const element = tree.createElement(tag.name, html.NS.HTML, attrs);
  if (tag.text !== undefined) tree.insertText(element, tag.text);
  return element;
}
