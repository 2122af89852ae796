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

/** Wraps a CommonJS file as a module. As in bundlers, a file with `__esModule` keeps its own `default` export. */
export function wrapCommonJs(specifier: string, names: readonly string[]): string {
  const own = names.filter((name) => !['default', '__esModule', WHOLE_EXPORT].includes(name));
  return `const whole = require(${literal(specifier)});
const { ${own.map((name, index) => `${literal(name)}: _${index}`)} } = Object(whole);
export { ${[`whole as ${literal(WHOLE_EXPORT)}`, ...own.map((name, index) => `_${index} as ${literal(name)}`)]} };
export default whole && whole.__esModule && 'default' in whole ? whole.default : whole;`;
}

/**
 * The code that turns another package's module into the result of `require`. It runs in the browser, since a later
 * release of that package may have other exports.
 * Converted CommonJS gives its `module.exports`. The test of `default` rules out one that `export *` only passed on
 * from a third package. Any other module gives a value that acts both as its `default` and as its namespace, since
 * callers expect either.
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

/** Throws only when it is required, as in Node, so that a `catch` around an optional `require` works. */
export function missingModule(specifier: string): string {
  const message = `Cannot find module '${specifier}'`;
  return `module.exports = {}; throw Object.assign(new Error(${literal(message)}), { code: 'MODULE_NOT_FOUND' });`;
}
