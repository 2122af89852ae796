import { describe, expect, it } from 'vitest';
import { scanModule } from '../../src/syntax/js/module.js';
import { closeCutText } from '../../src/syntax/js/top-level.js';
import { NpmPackage } from '../../src/vendoring/package/npm-package.js';
import { scriptAt } from '../../src/vendoring/select/script-format.js';
import { built } from '../helpers/building.js';

function asAddSeesIt(code) {
  const files = { 'package.json': '{"name":"a","version":"1.0.0"}', 'a.js': code };
  const contents = Object.entries(files).map(([path, text]) => [path, Buffer.from(text)]);
  return scriptAt(new NpmPackage(new Map(contents), 'test'), 'a.js');
}

async function isBuiltAsModule(name, code) {
  const { js } = await built({ [name]: code, 'b.js': 'export const b = 1;' }, { js: `./${name}` });
  return js[0].module === true;
}

it.each([
  ['import "./b.js";', true],
  ['import { b /* = 1 */ } from "./b.js"; log(b);', true],
  ['export {};', true],
  ['log(import.meta.url);', true],
  ['await ready;', true],
  ['async function f() { await ready; }', false],
  ['var later = () => import("/b.js");', false],
  ['var a = { import: 1, export: 2 }; a.export = /export {}/;', false],
  ['// export {}\nvar a = `\nimport "b"`;', false],
])('add and build agree on whether %j is a module', async (code, isModule) => {
  expect(asAddSeesIt(code).format).toBe(isModule ? 'module' : 'classic');
  expect(await isBuiltAsModule('a.js', code)).toBe(isModule);
});

it.each([
  ['a.ts', 'export interface A {}', true],
  ['a.ts', 'export type A = 1; var a = 1;', true],
  ['a.ts', 'export declare const a: 1;', true],
  ['a.ts', 'export enum A { B }', true],
  ['a.ts', 'export abstract class A {}', true],
  ['a.ts', 'const a = 1;\nexport = a;', true],
  ['a.ts', 'import type { B } from "./b.js";', true],
  ['a.ts', 'namespace N { export const a = 1 }\nimport a = N.a;\nlog("b");', false],
  ['a.ts', 'class A { export = 1 }', false],
  ['a.tsx', "export function A() {\n  return <p>it's</p>;\n}", true],
  ['a.tsx', "const A = () => <p>it's</p>;\nexport default A;", true],
  ['a.jsx', 'var a = <p>\nimport "b"</p>;', false],
])('%s with %j is a module: %s', async (name, code, isModule) => {
  expect(await isBuiltAsModule(name, code)).toBe(isModule);
});

it.each([
  ['new URL("./a.png", import.meta.url)', ['./a.png']],
  ["f(new URL(\n  /* the worker */ './a.js',\n  import.meta.url))", ['./a.js']],
  ['x="a"+new URL("a.png",import.meta.url)', ['a.png']],
  ['new URL(`./a.wasm`,import.meta.url)', ['./a.wasm']],
  ['new URL("./\\u00e9.png", import.meta.url)', ['./é.png']],
  ['new URL(name, import.meta.url)', []],
  ['new URL("a" + name, import.meta.url)', []],
  ['makeURL("./a.png", import.meta.url)', []],
])('%j names the files %j', (code, specifiers) => {
  expect(scanModule(code).imports).toEqual(specifiers.map((specifier) => ({ specifier, how: 'url' })));
});

it('follows an import() whose specifier a minifier wrote as a template', () => {
  const { imports } = asAddSeesIt('export default () => [import(`./b.js`), import(`./c` + name)];');
  expect(imports).toEqual([{ specifier: './b.js', how: 'dynamic' }]);
});

it.each([
  ['wrap(a, function () { b(', 'wrap(a, function () {})'],
  ['(w)(this, () => (() => { if (a) { "cu', '(w)(this, () => (() => {}))'],
  ['a(); b = { c: [1, ', 'a(); b = {}'],
  ['a(); exports', 'a(); '],
])('%j, cut off, is closed as %j', (code, closed) => {
  expect(closeCutText(code)).toBe(closed);
});

describe('a script whose top level is too large to parse', () => {
  const data = `{ ${'a: [1, 2, 3], '.repeat(100_000)} }`;

  it('needs CommonJS where its first statement does', () => {
    expect(asAddSeesIt(`module.exports = ${data};`).format).toBe('other');
  });

  it('is classic where it only sets a global', () => {
    expect(asAddSeesIt(`window.modules = ${data};`).format).toBe('classic');
  });
});

it('finds the imports of a module that is too large to read whole', () => {
  const code = `import { b } from "./b.js";\nfunction a() { ${' '.repeat(9 * 2 ** 20)} }\nexport { a };`;
  expect(asAddSeesIt(code)).toMatchObject({ format: 'module', imports: [{ specifier: './b.js' }] });
});
