import type { AnyNode } from 'acorn';
import { globalName, isGlobal, isRead } from '../../syntax/js/globals.js';
import { isGuarded, isTested } from '../../syntax/js/guards.js';
import type { Place } from '../../syntax/js/mentions.js';
import { propertyOf, stepsOf } from '../../syntax/js/names.js';
import type { TracedText } from '../text/traced-text.js';
import type { BrowserFault } from './fault.js';
import { requireStandInOf } from './require-stand-in.js';
import { URL_FAULTS } from './url-faults.js';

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

const testsTypeOf =
  (...names: string[]) =>
  (source: string): boolean =>
    names.some((name) => source.includes(`typeof ${name}`));

const BROWSER_FAULTS: readonly BrowserFault[] = [
  ...URL_FAULTS,
  {
    signs: ['process.', 'process?.', 'process['],
    globals: ['process'],
    trustsPackage: testsTypeOf('process'),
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
  leftRequire(['require('], (callee, place) => isGlobal(callee, 'require', place)),
  {
    signs: ['module.exports'],
    globals: ['module'],
    trustsPackage: testsTypeOf('module', 'exports'),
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
    trustsPackage: testsTypeOf('__dirname', '__filename', 'process'),
    describe(place) {
      const name = ['__dirname', '__filename'].find((global) => isGlobal(place.node, global, place));
      return name && isRead(place) && !isGuarded(place)
        ? `${name} throws in a browser. Write new URL("./file", import.meta.url) for a file beside this one.`
        : null;
    },
  },
  nodeGlobal(
    'global',
    ['global.', 'global['],
    'Write globalThis, or give a filter the option "define": { "global": "globalThis" }',
  ),
  nodeGlobal(
    'Buffer',
    ['from', 'alloc', 'concat', 'isBuffer', 'byteLength'].map((method) => `Buffer.${method}`),
    'Use Uint8Array, or set globalThis.Buffer from the package "buffer" before this runs',
  ),
  {
    signs: ['React.createElement'],
    globals: ['React'],
    onlyInModules: true,
    describe: (place) =>
      place.node.type === 'MemberExpression' &&
      propertyOf(place.node) === 'createElement' &&
      isGlobal(place.node.object, 'React', place) &&
      'JSX calls React.createElement, but this module has no React. Set "jsx": "react-jsx" in tsconfig.json, or import React. If a script of the page provides it, write const { React } = window.',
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

/** The faults that a script may have. */
export function faultsFor(script: TracedText, isModule: boolean): BrowserFault[] {
  const standIn = requireStandInOf(script, isModule);
  return [
    ...BROWSER_FAULTS.filter(({ onlyInModules }) => isModule || !onlyInModules),
    ...(standIn
      ? [{ ...leftRequire([`${standIn.name}(`], standIn.is), declaredWith: standIn.declaredWith }]
      : []),
  ];
}

function nodeGlobal(name: string, signs: string[], fix: string): BrowserFault {
  return {
    signs,
    globals: [name],
    trustsPackage: testsTypeOf(name, 'process', 'window', 'self', 'globalThis'),
    describe: (place) =>
      place.node.type === 'MemberExpression' &&
      isGlobal(place.node.object, name, place) &&
      !isGuarded(place) &&
      `${name} throws in a browser, since only Node has it. ${fix}.`,
  };
}

function leftRequire(signs: string[], isRequire: (callee: AnyNode, place: Place) => boolean): BrowserFault {
  return {
    signs,
    globals: ['require'],
    trustsPackage: testsTypeOf('require', 'process', 'module', 'exports'),
    describe(place) {
      const { node } = place;
      // `require([…])` is meant for an AMD loader, which the page may have.
      if (node.type !== 'CallExpression' || node.arguments[0]?.type === 'ArrayExpression') return null;
      return (
        isRequire(node.callee, place) &&
        !isGuarded(place) &&
        'this require() is left in the output, and throws in a browser. Use import, with the path as a plain string.'
      );
    },
  };
}
