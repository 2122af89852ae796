import { dirname, join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { mapInTurn } from '../../support/in-turn.js';
import { remember } from '../../support/maps.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import type { BuildContext } from '../build-context.js';
import { familyOf, typeOfPath } from '../content.js';
import { unlessRefused } from '../engines/esbuild-messages.js';
import { isInPackage } from '../file-names.js';
import type { Bundler } from '../join/bundler.js';
import { isVirtual } from '../join/virtual-plugin.js';

/** With this as its `supported` option, esbuild refuses any module that has a top-level `await`. */
export const NO_TOP_LEVEL_AWAIT = { 'top-level-await': false };

/** Whether the nearest `package.json` says `"sideEffects": false`. */
export function hasNoSideEffects(path: string, context: BuildContext): boolean {
  return packageFieldsFor(path, context).sideEffects === false;
}

/**
 * Whether Node treats a file as an ES module. esbuild then follows Node's rules for the CommonJS that the file
 * imports.
 */
export function isNodeModule(path: string, context: BuildContext): boolean {
  return /\.[cm][jt]s$/.test(path) ? /\.m.s$/.test(path) : packageFieldsFor(path, context).type === 'module';
}

function packageFieldsFor(path: string, context: BuildContext): Record<string, unknown> {
  return context.once(`package of ${dirname(path)}`, () => {
    const file = foldersUpFrom(dirname(path))
      .map((folder) => join(folder, 'package.json'))
      .find((place) => context.has(place));
    return file === undefined ? {} : context.once(`fields of ${file}`, () => context.readFields(file));
  });
}

/**
 * The modules whose order matters. That leaves out data, and packages with `"sideEffects": false` that import
 * nothing with side effects.
 */
export function modulesWithEffects(
  bundler: Bundler,
  metafile: Esbuild.Metafile,
  context: BuildContext,
): Set<string> {
  const own = Object.entries(metafile.inputs).filter(([input, { imports }]) => {
    const type = typeOfPath(input);
    if (isVirtual(input) || (type !== '' && familyOf(type) !== 'js')) return false;
    const isFree = isInPackage(input) && hasNoSideEffects(bundler.pathOf(input), context);
    return !isFree || imports.some(({ external }) => external);
  });
  return new Set(
    [
      ...withImporters(
        own.map(([input]) => input),
        metafile,
      ),
    ].filter((input) => !isVirtual(input)),
  );
}

/** The modules that have a top-level `await`, and those that import one. */
export async function awaitingModules(
  bundler: Bundler,
  metafile: Esbuild.Metafile,
  context: BuildContext,
): Promise<Set<string>> {
  const esbuild = await context.engine<typeof Esbuild>('esbuild', 'A source with import or export');
  const own = await mapInTurn(Object.keys(metafile.inputs), async (input) => {
    const { text, type } = bundler.codeAt(input);
    if (!text.includes('await') || familyOf(type) !== 'js') return [];
    const loader = type === 'js' ? 'jsx' : (type as Esbuild.Loader);
    const options = { loader, supported: NO_TOP_LEVEL_AWAIT, logLevel: 'silent' } as const;
    return (await unlessRefused(esbuild.transform(text, options))) ? [] : input;
  });
  return withImporters(own.flat(), metafile);
}

function withImporters(modules: readonly string[], { inputs }: Esbuild.Metafile): Set<string> {
  const importers = new Map<string, string[]>();
  for (const [input, { imports }] of Object.entries(inputs)) {
    for (const { path, kind } of imports)
      if (kind !== 'dynamic-import') remember(importers, path, () => []).push(input);
  }
  return new Set(postOrder(modules, (input) => importers.get(input) ?? []));
}
