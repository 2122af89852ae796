import type { AnyNode } from 'acorn';
import { quote } from '../../support/errors.js';
import { stringOf } from '../../syntax/js/conditions.js';
import { globalName, isGlobal, isRead, isRequireStandIn } from '../../syntax/js/globals.js';
import { isGuarded, isTested } from '../../syntax/js/guards.js';
import type { Place } from '../../syntax/js/mentions.js';
import { propertyOf, stepsOf } from '../../syntax/js/names.js';
import { relativeTarget } from '../../syntax/urls.js';

/** Something that builds and then fails in a browser. */
export interface BrowserFault {
  /** A script that holds none of these is not parsed for it. */
  readonly signs: readonly string[];
  /** The globals that it is about, which a local may hide or a script may provide. */
  readonly globals?: readonly string[];
  readonly onlyInModules?: boolean;
  /** The cause and the fix, where the node at a place has this fault. */
  describe(place: Place): string | null | false;
  /** Whether a package with this source has taken care, by ways that are not followed here. Its user cannot mend it. */
  trustsPackage?(source: string): boolean;
}

const FROM_PAGE = 'is not built, and browsers look for it beside the page';
const BY_URL = (url: string): string => `Write new URL(${quote(url)}, import.meta.url)`;

const META_FIXES = new Map(
  Object.entries({
    'import.meta.env': 'Use process.env.NODE_ENV, or give it a value with a filter\'s "define" option',
    'import.meta.glob': 'Import each file by its name',
    'import.meta.globEager': 'Import each file by its name',
    'import.meta.hot': 'Put it inside if (import.meta.hot)',
    'import.meta.dirname': 'Use import.meta.url',
    'import.meta.filename': 'Use import.meta.url',
  }),
);

const asksFor =
  (...names: string[]) =>
  (source: string): boolean =>
    names.some((name) => source.includes(`typeof ${name}`));

export const BROWSER_FAULTS: readonly BrowserFault[] = [
  {
    signs: ['("', "('", '(`', '(\n', '( ', ' ('].map((opening) => `Worker${opening}`),
    globals: ['Worker'],
    describe(place) {
      const { node } = place;
      const url = node.type === 'NewExpression' && relativeUrl(node.arguments[0]);
      const name = url && globalName(node.callee, place);
      return (
        (name === 'Worker' || name === 'SharedWorker') &&
        `the worker ${quote(url)} ${FROM_PAGE}. ${BY_URL(url as string)}.`
      );
    },
  },
  {
    signs: ['importScripts'],
    globals: ['importScripts'],
    describe(place) {
      const { node } = place;
      if (node.type !== 'CallExpression' || globalName(node.callee, place) !== 'importScripts') return null;
      const url = node.arguments.map(relativeUrl).find(Boolean) ?? null;
      return (
        url &&
        `${quote(url)} of importScripts() is not built, so it is not beside the worker. Import it, or give its URL from the root.`
      );
    },
  },
  {
    signs: ['serviceWorker'],
    describe({ node }) {
      const url = firstUrlOf(node, /(?:^|\.)serviceWorker\.register$/);
      return (
        url &&
        `the service worker ${quote(url)} ${FROM_PAGE}. Name it in "build.serviceWorker", and register its URL from the root.`
      );
    },
  },
  {
    signs: ['addModule'],
    describe({ node }) {
      const url =
        firstUrlOf(node, /worklet\.addModule$/i) ??
        firstUrlOf(node, /\.addModule$/)?.match(/.*\.[cm]?[jt]s$/)?.[0] ??
        null;
      return url && `the worklet ${quote(url)} ${FROM_PAGE}. ${BY_URL(url)}.`;
    },
  },
  {
    signs: ['process.', 'process?.', 'process['],
    globals: ['process'],
    trustsPackage: asksFor('process'),
    describe(place) {
      const { node, parent } = place;
      if (node.type !== 'MemberExpression' || !isGlobal(node.object, 'process', place) || isGuarded(place))
        return null;
      const name = stepsOf(
        propertyOf(node) === 'env' && propertyOf(parent?.node) ? (parent as Place).node : node,
      )
        .filter(Boolean)
        .join('.');
      return `${name} throws in a browser, which has no "process". Give it a value with a filter's "define" option, or pass the value from the page.`;
    },
  },
  {
    signs: [...META_FIXES.keys()],
    onlyInModules: true,
    describe(place) {
      const { node, parent } = place;
      const name =
        node.type === 'MemberExpression' && node.object.type === 'MetaProperty' && stepsOf(node).join('.');
      const fix = name && META_FIXES.get(name);
      const isOptional = parent !== null && 'optional' in parent.node && parent.node.optional;
      return fix && !isOptional && !isTested(place) && !isGuarded(place)
        ? `${name} is undefined in a browser. ${fix}.`
        : null;
    },
  },
  {
    signs: ['import.meta.resolve'],
    onlyInModules: true,
    describe({ node }) {
      const url = firstUrlOf(node, /^import\.meta\.resolve$/);
      return url?.startsWith('.')
        ? `${quote(url)} of import.meta.resolve() is not built, so nothing is at its URL. ${BY_URL(url)}.`
        : null;
    },
  },
  {
    signs: ['require(', 'Dynamic require of'],
    globals: ['require'],
    trustsPackage: asksFor('require', 'process', 'module', 'exports'),
    describe(place) {
      const { node } = place;
      // A list is for an AMD loader, which the page may have.
      if (node.type !== 'CallExpression' || node.arguments[0]?.type === 'ArrayExpression') return null;
      const isRequire = isGlobal(node.callee, 'require', place) || isRequireStandIn(node.callee, place);
      return (
        isRequire &&
        !isGuarded(place) &&
        'this require() is left in the output, and throws in a browser. Use import, with the name written out.'
      );
    },
  },
  {
    signs: ['module.exports'],
    globals: ['module'],
    trustsPackage: asksFor('module', 'exports'),
    describe(place) {
      const { node } = place;
      const isExports =
        node.type === 'MemberExpression' &&
        propertyOf(node) === 'exports' &&
        isGlobal(node.object, 'module', place);
      return (
        isExports &&
        !isGuarded(place) &&
        'module.exports throws in a browser. Import this file from a module, or use its build for browsers.'
      );
    },
  },
  {
    signs: ['__dirname', '__filename'],
    globals: ['__dirname', '__filename'],
    trustsPackage: asksFor('__dirname', '__filename', 'process'),
    describe(place) {
      const name = ['__dirname', '__filename'].find((global) => isGlobal(place.node, global, place));
      return name && isRead(place) && !isGuarded(place)
        ? `${name} throws in a browser. ${BY_URL('./file')} for a file beside this one.`
        : null;
    },
  },
  {
    signs: ['currentScript'],
    trustsPackage: (source) => !source.includes('currentScript.'),
    onlyInModules: true,
    describe(place) {
      if (
        place.node.type !== 'MemberExpression' ||
        globalName(place.node, place) !== 'document.currentScript'
      )
        return null;
      let use = place;
      const isOptional = place.parent?.node.type === 'MemberExpression' && place.parent.node.optional;
      while (isOptional && use.parent?.node.type === 'MemberExpression') use = use.parent;
      return (
        !isTested(use) &&
        !isGuarded(place) &&
        'document.currentScript is null in a module. Use import.meta.url, or find the tag with a selector.'
      );
    },
  },
];

function relativeUrl(node: AnyNode | undefined): string | null {
  const url = stringOf(node);
  return url !== null && relativeTarget(url) ? url : null;
}

/** The relative URL that a call of a function with such a name starts with. */
function firstUrlOf(node: AnyNode, name: RegExp): string | null {
  const url = node.type === 'CallExpression' && relativeUrl(node.arguments[0]);
  return url && name.test(stepsOf(node.callee).join('.')) ? url : null;
}
