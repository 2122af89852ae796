// The code that a conversion adds to a package's own.

/** The export that holds `module.exports` itself, under the name that Node gives it. */
export const WHOLE_EXPORT = 'module.exports';

const literal = JSON.stringify;

export function exportAll(specifiers: readonly string[]): string {
  return specifiers.map((specifier) => `export*from${literal(specifier)};`).join('');
}

/** Passes exports on under other names. */
export function exportAs(specifier: string, names: readonly (readonly [from: string, to: string])[]): string {
  const list = names.map(([from, to]) => `${literal(from)} as ${literal(to)}`);
  return `export{${list.join(',')}}from${literal(specifier)};`;
}

/** A module for a CommonJS file. As in bundlers, one that was compiled from a module gets its `default` back. */
export function wrapCommonJs(specifier: string, names: readonly string[]): string {
  const own = names.filter((name) => !['default', '__esModule', WHOLE_EXPORT].includes(name));
  return `const whole = require(${literal(specifier)});
const { ${own.map((name, index) => `${literal(name)}: _${index}`)} } = Object(whole);
export { ${[`whole as ${literal(WHOLE_EXPORT)}`, ...own.map((name, index) => `_${index} as ${literal(name)}`)]} };
export default whole && whole.__esModule && 'default' in whole ? whole.default : whole;`;
}

/**
 * What `require` gives for another package's module. That is decided in the page, since the other package may be
 * replaced by a later release. Code may expect a module's `default` itself, or an object that has it, so the result
 * serves as both. `export *` passes on the whole export of a third package, which its `default` gives away.
 */
export const REQUIRED_VALUE = `export default (namespace) => {
  const main = namespace.default, whole = namespace[${literal(WHOLE_EXPORT)}];
  if (${literal(WHOLE_EXPORT)} in namespace && 'default' in namespace && (main === whole || main === whole?.default)) return whole;
  const value = typeof main !== 'function' ? {} : function (...given) {
    return new.target ? Reflect.construct(main, given, new.target === value ? main : new.target) : main.apply(this, given);
  };
  if (typeof main === 'function') value.prototype = main.prototype;
  if (Object(main) === main) Object.setPrototypeOf(value, main);
  for (const name of Object.keys(namespace))
    Reflect.defineProperty(value, name, { enumerable: true, get: () => namespace[name] });
  Reflect.defineProperty(value, '__esModule', { value: true });
  return value;
};`;

export function importForRequire(specifier: string, helper: string): string {
  return `import * as namespace from ${literal(specifier)}; import valueOf from ${literal(helper)}; export default valueOf(namespace);`;
}

/** Fails when it is reached, as Node does, so that a `catch` around an optional `require` works. */
export function missingModule(specifier: string): string {
  const message = `Cannot find module '${specifier}'`;
  return `module.exports = {}; throw Object.assign(new Error(${literal(message)}), { code: 'MODULE_NOT_FOUND' });`;
}
