import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type AssetryError, quote } from '../../support/errors.js';
import { isPackageName, resolveFrom } from '../../support/find-engine.js';
import { type JsonFile, jsonc } from '../../support/json-file.js';
import { fileError } from '../../support/json-position.js';
import { isOwnCode } from '../../support/load-engine.js';
import { remember } from '../../support/maps.js';
import { foldersUpFrom, packageOf, packagePlaces } from '../../support/node-packages.js';
import { realPath } from '../../support/paths.js';
import { error, type JsonPath } from '../../support/problem.js';
import { isRecord } from '../../support/schema.js';
import type { BuildContext } from '../build-context.js';
import { INVALID_CONFIG, readConfigJson } from './config-file.js';

export type CompilerOptions = Readonly<Record<string, unknown>>;

/** A tsconfig's import aliases. The folders are absolute. */
interface Aliases {
  readonly baseUrl?: string;
  readonly paths?: unknown;
  /** The folder of the config that has `paths`. */
  readonly pathsFolder?: string;
}

interface Tsconfig {
  readonly aliases?: Aliases;
  readonly options: CompilerOptions;
  readonly mistakes: readonly AssetryError[];
}

/** The options that change esbuild's output. esbuild silently ignores a value of the wrong type. */
const TYPES: Readonly<Record<string, 'boolean' | 'string'>> = {
  experimentalDecorators: 'boolean',
  preserveValueImports: 'boolean',
  useDefineForClassFields: 'boolean',
  verbatimModuleSyntax: 'boolean',
  baseUrl: 'string',
  jsx: 'string',
  jsxFactory: 'string',
  jsxFragmentFactory: 'string',
  jsxImportSource: 'string',
  target: 'string',
};

const NONE: Tsconfig = { options: {}, mistakes: [] };
const known = new WeakMap<BuildContext, Map<string, Tsconfig>>();

/**
 * The `compilerOptions` of the nearest `tsconfig.json`, with those that it extends.
 * @throws {AssetryError} `ERR_INVALID_CONFIG`
 */
export function compilerOptionsFor(folder: string, context: BuildContext): CompilerOptions {
  const { options, mistakes } = nearestTo(folder, context);
  // Packages often ship a tsconfig.json without the one that it extends, and the user cannot mend that.
  if (mistakes[0] && isOwnCode(folder, context.root)) throw mistakes[0];
  return options;
}

/**
 * Records the tsconfig of a bundled file, which esbuild reads itself. For TypeScript and JSX, also checks it.
 * @throws {AssetryError} `ERR_INVALID_CONFIG`
 */
export function followTsconfig(file: string, context: BuildContext): void {
  (/\.(?:[cm]?ts|[jt]sx)$/.test(file) ? compilerOptionsFor : nearestTo)(dirname(file), context);
}

export function aliasesFor(folder: string, context: BuildContext): Aliases {
  return nearestTo(folder, context).aliases ?? {};
}

function nearestTo(folder: string, context: BuildContext): Tsconfig {
  const byPath = remember(known, context, () => new Map());
  return remember(byPath, folder, () => {
    const file = foldersUpFrom(folder)
      .flatMap((above) => [join(above, 'tsconfig.json'), join(above, 'jsconfig.json')])
      .find((path) => context.has(path));
    return file === undefined ? NONE : remember(byPath, file, () => read(file, [], context));
  });
}

/** @param children The real paths of the configs that extend this one, for finding cycles. */
function read(path: string, children: readonly string[], context: BuildContext): Tsconfig {
  const file = readConfigJson(path, context);
  const mistake = (at: JsonPath, message: string): Tsconfig => ({
    options: {},
    mistakes: [fileError(INVALID_CONFIG, file, [error('invalid', at, message)])],
  });
  if (file.value === undefined)
    return isBlank(file) ? NONE : { options: {}, mistakes: [fileError(INVALID_CONFIG, file, file.problems)] };
  if (!isRecord(file.value)) return mistake([], 'is not an object. Write { "compilerOptions": { … } }.');

  const chain = [...children, realPath(path) ?? path];
  const inherited = [file.value.extends ?? []].flat().map((name) => {
    if (typeof name !== 'string') return mistake(['extends'], '"extends" is not a path. Correct it.');
    const parent = parentNamed(name, path, context);
    if (parent === undefined) {
      const fix = isPackageName(name) ? `, or run: npm install --save-dev ${packageOf(name)}` : '.';
      return mistake(['extends'], `extends ${quote(name)}, which is not found. Correct the name${fix}`);
    }
    return chain.includes(realPath(parent) ?? parent)
      ? mistake(['extends'], `extends ${quote(name)}, which leads back to this file. Remove one "extends".`)
      : read(parent, chain, context);
  });
  const given = file.value.compilerOptions ?? {};
  const own = isRecord(given)
    ? Object.entries(given).map(([key, value]): Tsconfig => {
        // With these, esbuild would add "use strict", and TypeScript could not be joined with a non-strict script.
        if (key === 'strict' || key === 'alwaysStrict') return NONE;
        const type = Object.hasOwn(TYPES, key) && value !== null ? TYPES[key] : typeof value;
        return typeof value === type
          ? { options: { [key]: value }, mistakes: [] }
          : mistake(['compilerOptions', key], `${quote(key)} is not a ${type}. Correct its value.`);
      })
    : [mistake(['compilerOptions'], '"compilerOptions" is not an object. Correct it.')];
  const parts = [...inherited, ...own];
  const { baseUrl, paths } = isRecord(given) ? given : NONE.options;
  return {
    aliases: Object.assign(
      {},
      ...inherited.map(({ aliases }) => aliases),
      typeof baseUrl === 'string' && { baseUrl: resolve(dirname(path), baseUrl) },
      paths !== undefined && { paths, pathsFolder: dirname(path) },
    ),
    options: Object.assign({}, ...parts.map(({ options }) => options)),
    mistakes: parts.flatMap(({ mistakes }) => mistakes),
  };
}

/** TypeScript takes a file with nothing but comments for an empty config. */
function isBlank({ text, problems }: JsonFile): boolean {
  return problems[0]?.code === 'syntax' && jsonc().stripComments(text).trim() === '';
}

function parentNamed(name: string, child: string, context: BuildContext): string | undefined {
  const existing = (paths: readonly string[]): string | undefined =>
    paths
      .flatMap((path) => [path, `${path}.json`, join(path, 'tsconfig.json')])
      .find((path) => context.has(path));
  const beside = existing([resolve(dirname(child), name.replaceAll('\\', '/'))]);
  if (beside !== undefined || !isPackageName(name)) return beside;

  // pnpm keeps a package's dependencies beside its real folder.
  const real = realPath(child) ?? child;
  for (const place of packagePlaces(packageOf(name), dirname(real))) {
    const { exports, tsconfig } = context.readFields(join(place, 'package.json'));
    const exported = exports ? resolveFrom(name, pathToFileURL(real)) : undefined;
    const rest = name.slice(packageOf(name).length);
    const found = existing([
      ...(exported?.endsWith('.json') ? [exported] : []),
      ...(rest === '' && typeof tsconfig === 'string' ? [join(place, tsconfig)] : []),
      join(place, rest),
    ]);
    if (found !== undefined) return found;
  }
  return undefined;
}
