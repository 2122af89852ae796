import type { AnyNode } from 'acorn';
import { isRootOrHttpUrl } from '../../config/references.js';
import { quote } from '../../support/errors.js';
import { stringOf } from '../../syntax/js/conditions.js';
import { globalName } from '../../syntax/js/globals.js';
import type { Place } from '../../syntax/js/mentions.js';
import { stepsOf } from '../../syntax/js/names.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BrowserFault } from './fault.js';

const FROM_PAGE = 'is not built, and browsers resolve its URL against the page, not the script';
const BY_URL = (url: string): string => `Write new URL(${quote(url)}, import.meta.url)`;

/** Relative URLs that the build does not follow. */
export const URL_FAULTS: readonly BrowserFault[] = [
  {
    signs: ['("', "('", '(`', '(\n', '( ', ' ('].map((opening) => `Worker${opening}`),
    globals: ['Worker'],
    describe(place) {
      const url = relativeUrl(workerAt(place));
      return url && `the worker ${quote(url)} ${FROM_PAGE}. ${BY_URL(url)}.`;
    },
    loads: (place) => ({ workers: absoluteUrls([workerAt(place)]) }),
  },
  {
    signs: ['importScripts'],
    globals: ['importScripts'],
    describe(place) {
      const url = importedScriptsAt(place).map(relativeUrl).find(Boolean) ?? null;
      return (
        url &&
        `importScripts() loads ${quote(url)}, which the build does not copy beside the worker. Use import instead, or a URL that starts with "/".`
      );
    },
    loads: (place) => ({ imports: absoluteUrls(importedScriptsAt(place)) }),
  },
  {
    signs: ['serviceWorker'],
    describe({ node }) {
      const url = firstUrlOf(node, /(?:^|\.)serviceWorker\.register$/);
      return (
        url &&
        `the service worker ${quote(url)} ${FROM_PAGE}. Set "build.serviceWorker" to the file, and register a URL that starts with "/".`
      );
    },
  },
  {
    signs: ['addModule'],
    describe({ node }) {
      const url = relativeUrl(workletAt(node));
      return url && `the worklet ${quote(url)} ${FROM_PAGE}. ${BY_URL(url)}.`;
    },
    loads: ({ node }) => ({ worklets: absoluteUrls([workletAt(node)]) }),
  },
  {
    signs: ['import.meta.resolve'],
    onlyInModules: true,
    describe({ node }) {
      const url = firstUrlOf(node, /^import\.meta\.resolve$/);
      return url?.startsWith('.')
        ? `import.meta.resolve() names ${quote(url)}, which the build does not copy, so the URL would not load. ${BY_URL(url)}.`
        : null;
    },
  },
];

/** The first argument of a `new Worker` or `new SharedWorker`. */
function workerAt(place: Place): AnyNode | undefined {
  const { node } = place;
  const isWorker =
    node.type === 'NewExpression' && /^(?:Shared)?Worker$/.test(globalName(node.callee, place) ?? '');
  return isWorker ? node.arguments[0] : undefined;
}

/** The first argument of a worklet's `addModule()`. Other objects have such a method too, but take no script's URL. */
function workletAt(node: AnyNode): AnyNode | undefined {
  if (node.type !== 'CallExpression') return undefined;
  const [method, owner] = stepsOf(node.callee).reverse();
  const [first] = node.arguments;
  if (method !== 'addModule' || owner === undefined) return undefined;
  return /worklet$/i.test(owner) || /\.[cm]?[jt]s$/.test(stringOf(first) ?? '') ? first : undefined;
}

function importedScriptsAt(place: Place): AnyNode[] {
  const { node } = place;
  return node.type === 'CallExpression' && globalName(node.callee, place) === 'importScripts'
    ? node.arguments
    : [];
}

function absoluteUrls(nodes: readonly (AnyNode | undefined)[]): string[] {
  return nodes.flatMap((node) => stringOf(node) ?? []).filter(isRootOrHttpUrl);
}

function relativeUrl(node: AnyNode | undefined): string | null {
  const url = stringOf(node);
  return url !== null && relativeTarget(url) ? url : null;
}

/** The first argument of a call, if it is a relative URL and the function's dotted name matches. */
function firstUrlOf(node: AnyNode, name: RegExp): string | null {
  const url = node.type === 'CallExpression' && relativeUrl(node.arguments[0]);
  return url && name.test(stepsOf(node.callee).join('.')) ? url : null;
}
