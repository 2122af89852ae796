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

/**
 * Keeps a copy of the start of an HTML body that the binding sends unread, and reports a script in it that is blocked.
 * @param policyOfUnread Returns the binding's policy, if the response is such a body.
 */
export function checkUnreadHtml(
  response: ServerResponse,
  policyOfUnread: () => string | undefined,
  report: Report,
): void {
  const chunks: Buffer[] = [];
  let size = 0;
  const check = (): void => {
    const origin = `https://${response.req.headers.host}`;
    const scripts = scriptsIn(Buffer.concat(chunks).toString('utf8', 0, MOST_BYTES));
    const blocked = firstBlocked(scripts, policyOfUnread() ?? '', origin);
    if (!blocked) return;
    const message = `The HTML file at ${quote(response.req.url?.split('?')[0])} got the binding's Content-Security-Policy, which blocks ${blocked} in it. Serve such files ahead of the binding. Under Fastify, register the binding in a plugin that has only your pages.`;
    reportSlip(report, new AssetryError('ERR_POLICY_INCOMPLETE', message));
  };
  const methods = response as unknown as Record<'write' | 'end', (...args: unknown[]) => unknown>;
  for (const name of ['write', 'end'] as const) {
    const original = methods[name];
    methods[name] = (...args) => {
      const [chunk] = args;
      const isData = typeof chunk === 'string' || chunk instanceof Uint8Array;
      if (isData && size < MOST_BYTES && policyOfUnread()) {
        if (chunks.push(Buffer.from(chunk)) === 1) response.once('finish', check);
        size += chunk.length;
      }
      return original.apply(response, args);
    };
  }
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
