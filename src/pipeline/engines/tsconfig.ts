import { dirname, join, resolve } from 'node:path';
import { asList } from '../../config/bundle.js';
import { remember } from '../../support/maps.js';
import { foldersUpFrom, packagePlaces } from '../../support/node-packages.js';
import { isRecord } from '../../support/schema.js';
import type { BuildContext } from '../build-context.js';

export type CompilerOptions = Readonly<Record<string, unknown>>;

const known = new WeakMap<BuildContext, Map<string, CompilerOptions>>();

/** The `compilerOptions` of the nearest `tsconfig.json`, with those that it extends. */
export function compilerOptionsFor(folder: string, context: BuildContext): CompilerOptions {
  const byFolder = remember(known, context, () => new Map());
  return remember(byFolder, folder, () => {
    const file = foldersUpFrom(folder)
      .flatMap((above) => [join(above, 'tsconfig.json'), join(above, 'jsconfig.json')])
      .find((path) => context.has(path));
    return file === undefined ? {} : remember(byFolder, file, () => optionsIn([file], context));
  });
}

function optionsIn(way: readonly string[], context: BuildContext): CompilerOptions {
  const file = way.at(-1) as string;
  const { extends: parents, compilerOptions } = context.readFields(file);
  const inherited = asList(typeof parents === 'string' || Array.isArray(parents) ? parents : []).map(
    (name) => {
      const parent = [resolve(dirname(file), String(name)), ...packagePlaces(String(name), dirname(file))]
        .flatMap((path) => [path, `${path}.json`, join(path, 'tsconfig.json')])
        .find((path) => context.has(path));
      return parent === undefined || way.includes(parent) ? {} : optionsIn([...way, parent], context);
    },
  );
  // With these, esbuild would add "use strict", and no TypeScript could share a file with a plain script.
  const own = Object.entries(isRecord(compilerOptions) ? compilerOptions : {}).filter(
    ([key]) => key !== 'strict' && key !== 'alwaysStrict',
  );
  return Object.assign({}, ...inherited, Object.fromEntries(own));
}
