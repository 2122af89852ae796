import { extname } from 'node:path';
import type * as Esbuild from 'esbuild';
import type { BuildContext } from '../build-context.js';
import type { Bundler } from '../join/bundler.js';
import { isVirtual } from '../join/virtual-plugin.js';
import { warnAtImport } from './link-warnings.js';

const AS_IMAGE = 'Without it, the import gives the URL of the image';
const asWorker = (kind: string): string => `Write new ${kind}(new URL("./file.js", import.meta.url))`;

/** Queries that change what an import gives in other bundlers, each with what to write instead. */
const FIXES = new Map(
  Object.entries({
    raw: 'For the text of the file, write with { type: "text" } after its name',
    worker: asWorker('Worker'),
    sharedworker: asWorker('SharedWorker'),
    init: 'Without it, the import gives a URL for WebAssembly.instantiateStreaming(fetch(url))',
    react: AS_IMAGE,
    component: AS_IMAGE,
  }),
);

/**
 * Warns of such a query. esbuild ignores it, so `./a.svg?raw` would give a URL, and `./w.js?worker` would run in
 * the page.
 */
export function warnOfQueries(
  bundler: Bundler,
  { inputs }: Esbuild.Metafile,
  { loader }: Esbuild.BuildOptions,
  context: BuildContext,
): void {
  for (const [input, { imports }] of Object.entries(inputs)) {
    for (const { path, original, with: attributes } of isVirtual(input) ? [] : imports) {
      if (!path.includes('?') || original === undefined || attributes) continue;
      const [query = ''] = new URLSearchParams(path.slice(path.lastIndexOf('?'))).keys();
      const fix = FIXES.get(query);
      const [file, importer] = [bundler.pathOf(path), bundler.pathOf(input)];
      const isText = { '.txt': 'text', ...loader }[extname(file)] === 'text';
      // A path that is not a file comes from a user's plugin, which may well handle the query.
      if (!fix || (query === 'raw' && isText) || !context.has(file) || !context.has(importer)) continue;
      warnAtImport(importer, original, `"?${query}" has no effect on an import. ${fix}.`, context);
    }
  }
}
