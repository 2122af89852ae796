import { describe, expect, it } from 'vitest';
import { buildIn, built, projectWith } from '../helpers/building.js';

const FAULTS = [
  ['new Worker("./w.js");', 'the worker "./w.js"'],
  ['new window.SharedWorker(`w.js`);', 'the worker "w.js"'],
  ['importScripts("/a.js", "b.js");', 'importScripts() loads "b.js"'],
  ['navigator.serviceWorker?.register("sw.js");', 'build.serviceWorker'],
  ['audio.audioWorklet.addModule("./tone.js");', 'the worklet "./tone.js"'],
  ['log(process.env.API_URL);', 'process.env.API_URL throws'],
  ['if (typeof window !== "undefined") log(process.env["KEY"]);', 'process.env.KEY throws'],
  ['try { later(() => process.cwd()); } catch {}', 'process.cwd throws'],
  ['log(require(wanted));', 'require() is left'],
  ['log({ __dirname });', '__dirname throws'],
  ['log(global.CustomEvent);', 'global throws'],
  ['log(Buffer.from(text));', 'Buffer throws'],
];
const IN_SCRIPTS = [['module.exports = log;', 'module.exports throws']];
const IN_MODULES = [
  ['log(import.meta.env.MODE);', 'import.meta.env is undefined'],
  ['log(import.meta.glob("./*.js"));', 'import.meta.glob is undefined'],
  ['log(import.meta.resolve("./x.js"));', 'import.meta.resolve() names "./x.js"'],
  ['log(document.currentScript.dataset.key);', 'currentScript is null'],
  ['log(document.currentScript?.src);', 'currentScript is null'],
];

const HARMLESS = `
  new Worker("/w.js"); new Worker(url); navigator.serviceWorker.register("/sw.js"); editor.addModule("toolbar");
  log("process.env.A require('a') __dirname", job.process.env.A, { __dirname: 1 }, job.__dirname); // require("a")
  log(process.env.NODE_ENV, typeof __dirname, typeof process !== "undefined" && process.env.A);
  log((process, require, Worker) => [process.env.A, require(name), new Worker("a")]);
  log(() => { if (typeof process === "undefined") return; log(); return process.env.A; });
  log(() => { const inNode = typeof process === "object"; log(inNode); return inNode ? process.env.A : 0; });
  if (typeof window === "undefined") log(__dirname);
  if (typeof Buffer !== "undefined") log(Buffer.from(text));
  log(typeof global === "object" && global.a, (global) => global.a, job.global.a, SafeBuffer.from(text));
  if (globalThis.process) log(process.env.A);
  if (typeof require === "function") log(require(name));
  try { log(require(name)); } catch {}
`;
const HARMLESS_IN_MODULES = `
  log(import.meta.env?.MODE, import.meta.env ? import.meta.env.MODE : 0, import.meta.resolve("lit"));
  log(document.currentScript?.src ?? import.meta.url);
  if (import.meta.hot) import.meta.hot.accept();
`;

describe.each([
  ['minified', false],
  ['in debug mode', true],
])('what would fail in a browser, %s', (_mode, debug) => {
  const warningsOf = async (files) =>
    (await built(files, { js: './a.*', filters: '?minify' }, { debug })).warnings;

  it.each([
    ['a.js', [...FAULTS, ...IN_SCRIPTS]],
    ['a.mts', [...FAULTS, ...IN_MODULES]],
  ])('is a warning with the line of %s', async (name, rows) => {
    const warnings = await warningsOf({ [name]: rows.map(([code]) => code).join('\n') });
    expect(warnings.map((warning) => warning.replace(/^.*[/\\](a\.\w+:\d+):\d+/, '$1'))).toEqual(
      rows.map(([, words], index) =>
        expect.toSatisfy((text) => text.startsWith(`${name}:${index + 1}: `) && text.includes(words)),
      ),
    );
  });

  it('is no warning where the code looks first, or means something else', async () => {
    expect(
      await warningsOf({ 'a.js': `${HARMLESS} log(document.currentScript.src); require(["amd"], log);` }),
    ).toEqual([]);
    expect(await warningsOf({ 'a.mjs': HARMLESS + HARMLESS_IN_MODULES })).toEqual([]);
    expect(await warningsOf({ 'a.js': 'window.process = { env: {} }; log(process.env.A);' })).toEqual([]);
  });
});

it.each([false, true])('warns of a require() in each of several chunks, with debug %s', async (debug) => {
  const files = {
    'a.js': 'import "./b.cjs"; import("./c.cjs");',
    'b.cjs': '\nlog(require(b));',
    'c.cjs': 'log(require(c));',
  };
  const { warnings } = await built(files, { js: './a.js', filters: '?minify' }, { debug });
  expect(warnings.map((warning) => /\w\.cjs:\d/.exec(warning)[0]).sort()).toEqual(['b.cjs:2', 'c.cjs:1']);
});

it('warns of JSX in a module that has no React', async () => {
  const warningsOf = async (code) =>
    (await built({ 'a.jsx': code }, { js: './a.jsx', filters: 'minify' })).warnings;
  expect(await warningsOf('export {};\nlog(<p />);')).toEqual([
    expect.stringMatching(/a\.jsx:2:5: .*"react-jsx"/),
  ]);
  expect(await warningsOf('export {}; const { React } = window; log(<p />);')).toEqual([]);
  expect(await warningsOf('log(<p />);')).toEqual([]);
});

it.each([
  ['log(L);', [expect.stringMatching(/^app-\w+\.css contains leaflet\.css.*mergeOptions/)]],
  ['L.Icon.Default.imagePath = "/images/";', []],
])("warns of Leaflet's default markers unless a script gives their URLs: %j", async (code, expected) => {
  const files = {
    'a.js': code,
    'leaflet.css': '.leaflet-default-icon-path { background-image: url(marker-icon.png) }',
    'marker-icon.png': '',
  };
  expect((await built(files, { js: './a.js', css: './leaflet.css' })).warnings).toEqual(expected);
});

it('warns of a package, and again in a cached build', async () => {
  const files = { 'a.js': 'import "kit";', 'node_modules/kit/index.js': '\nlog(process.env.KIT);' };
  const root = projectWith(files, { js: './a.js' });
  const expected = [expect.stringMatching(/kit.index\.js:2:5: process\.env\.KIT/)];
  expect((await buildIn(root)).warnings).toEqual(expected);
  expect((await buildIn(root)).warnings).toEqual(expected);
});
