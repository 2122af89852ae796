import type { AnyNode } from 'acorn';
import satisfies from 'semver/functions/satisfies.js';
import minVersion from 'semver/ranges/min-version.js';
import validRange from 'semver/ranges/valid.js';
import { placesMentioning } from '../../syntax/js/mentions.js';
import { propertyOf } from '../../syntax/js/names.js';
import type { NpmPackage } from '../package/npm-package.js';

const REMOVED_IN_4 = 'camelCase isArray isFunction isNumeric isWindow nodeName now parseJSON trim type'.split(
  ' ',
);

/**
 * A range such as `>=1.7.0 <4`, for a script that calls a function which jQuery 4 has removed.
 * Undefined if it calls none, or if package.json sets an upper limit of its own.
 */
export function rangeBeforeJquery4(pkg: NpmPackage, text: string): string | undefined {
  const range = validRange(pkg.dependency('jquery')?.range ?? '>=1');
  const lowest = range && satisfies('999.0.0', range) ? minVersion(range) : null;
  if (!lowest || lowest.major >= 4) return undefined;
  const calls = REMOVED_IN_4.map((name) => `.${name}(`).filter((call) => text.includes(call));
  const isOld =
    calls.length > 0 && placesMentioning(text, calls, false).some(({ node }) => isRemovedCall(node));
  return isOld ? `>=${lowest.version} <4` : undefined;
}

function isRemovedCall(node: AnyNode): boolean {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  const name = propertyOf(node.callee) ?? '';
  // Without an argument, `e.trim()` is the method of a string.
  return (
    REMOVED_IN_4.includes(name) &&
    (name === 'now' || node.arguments.length > 0) &&
    isJquery(node.callee.object)
  );
}

/** `jQuery`, `$`, a minifier's single letter, or a bundler's `jquery_default()` or `$__default["default"]`. */
function isJquery(node: AnyNode): boolean {
  if (node.type === 'CallExpression') return node.arguments.length === 0 && isJquery(node.callee);
  if (node.type === 'Identifier') return /jquery|^(?:[$a-z]|\$__default)$/i.test(node.name);
  const name = propertyOf(node) ?? '';
  return (
    node.type === 'MemberExpression' && (name === 'default' ? isJquery(node.object) : /jquery/i.test(name))
  );
}
