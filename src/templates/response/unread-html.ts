// A static HTML file gets the binding's policy, but no nonce and no script for development. Only the browser's console
// would say that its scripts are blocked.
import type { ServerResponse } from 'node:http';
import type { DefaultTreeAdapterTypes } from 'parse5';
import type { Tag } from '../../markup/tag.js';
import { parse5 } from '../../markup/write-node.js';
import { runsAsCode } from '../../page/render/head-tags.js';
import { AssetryError, quote } from '../../support/errors.js';
import { type Report, reportSlip } from '../../support/slips.js';
import { firstBlocked } from './blocked-script.js';

const MOST_BYTES = 256 * 1024;

/** Takes each chunk of a body as it is sent. */
export type BodyCheck = (chunk: string | Uint8Array) => void;

/** Keeps a copy of the start of an HTML body. Once that is sent, it reports a script in it that the policy blocks. */
export function unreadHtmlCheck(response: ServerResponse, policy: string, report: Report): BodyCheck {
  const chunks: Buffer[] = [];
  let size = 0;
  response.once('finish', () => {
    const { headers, url } = response.req;
    const scripts = scriptsIn(Buffer.concat(chunks).toString('utf8', 0, MOST_BYTES));
    const blocked = firstBlocked(scripts, policy, `https://${headers.host}`);
    if (!blocked) return;
    const message = `The HTML file at ${quote(url?.split('?')[0])} got the binding's Content-Security-Policy, which blocks ${blocked} in it. Serve such files ahead of the binding. Under Fastify, register the binding in a plugin that has only your pages.`;
    reportSlip(report, new AssetryError('ERR_POLICY_INCOMPLETE', message));
  });
  return (chunk) => {
    if (size < MOST_BYTES) chunks.push(Buffer.from(chunk));
    size += chunk.length;
  };
}

function scriptsIn(html: string): Tag[] {
  const scripts: Tag[] = [];
  const pending: DefaultTreeAdapterTypes.Node[] = [parse5().parse(html)];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!('childNodes' in node)) continue;
    if (node.nodeName !== 'script') {
      for (const child of [...node.childNodes].reverse()) pending.push(child);
      continue;
    }
    const attributes = node.attrs.map(({ name, value }): [string, string] => [name, value]);
    const text = node.childNodes.map((child) => ('value' in child ? child.value : '')).join('');
    const { src, type } = Object.fromEntries(attributes);
    if ((src || text.trim()) && runsAsCode(type)) scripts.push({ name: 'script', attributes, text });
  }
  return scripts;
}
