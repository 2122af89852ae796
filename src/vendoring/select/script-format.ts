import { posix } from 'node:path';
import { remember } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import { mentionsLoader } from '../../syntax/js/conditions.js';
import { type Import, scanModule, scanModuleEnds } from '../../syntax/js/module.js';
import { type RunTimeSigns, runTimeSigns } from '../../syntax/js/run-time.js';
import { parseScript, readsEnv } from '../../syntax/js/script.js';
import { type TopLevel, topLevelOf, topLevelOfStart } from '../../syntax/js/top-level.js';
import { loaderUseOf } from '../../syntax/js/umd.js';
import type { NpmPackage } from '../package/npm-package.js';
import { kindOfPath, relativeUrl } from './conventions.js';
import { filesMatching } from './path-patterns.js';

/** What the content of a package's script says of it. */
interface PackageScript {
  /** `other` works only under CommonJS or AMD, or is no JavaScript. */
  readonly format: 'classic' | 'module' | 'empty' | 'other';
  readonly imports: readonly Import[];
  /** Whether it has a UMD wrapper, and what that names. */
  readonly isWrapped: boolean;
  readonly named: readonly string[];
  readonly readsEnv: boolean;
  readonly mentionsJquery: boolean;
  /** Lets the search for CDN URLs skip most scripts without reading them again. */
  readonly mentionsCdn: boolean;
  readonly signs: RunTimeSigns;
  /** The files that a computed `import()` may load, where they are too many to count among `imports`. */
  readonly tooMany: readonly string[];
}

type Format = Pick<PackageScript, 'format' | 'isWrapped' | 'named'>;

const START = 16 * 1024;
const VERY_LONG = 1024 * 1024;
// Each module has a line in the import map of every page that uses it.
export const MOST_COMPUTED_MODULES = 400;

const unwrapped = (format: Format['format']): Format => ({ format, isWrapped: false, named: [] });
const known = new WeakMap<NpmPackage, Map<string, PackageScript>>();

export function scriptAt(pkg: NpmPackage, path: string): PackageScript {
  const scripts = remember(known, pkg, () => new Map());
  // A substring keeps the whole source text in memory. A clone does not.
  return remember(scripts, path, () => structuredClone(readScript(pkg, path)));
}

function readScript(pkg: NpmPackage, path: string): PackageScript {
  const text = pkg.text(path);
  const isCut = pkg.isCut(path);
  const syntax = isCut ? scanModuleEnds(text, pkg.tail(path)) : scanModule(text);
  const signs = runTimeSigns(text);
  const { imports, tooMany } = computedImports(pkg, path, signs);
  const as = (found: Format): PackageScript => ({
    ...found,
    imports: [...(syntax?.imports ?? []), ...imports],
    mentionsJquery: text.includes('jQuery'),
    mentionsCdn: text.includes('https://cdn') || text.includes('https://unpkg'),
    signs,
    tooMany,
    readsEnv: found.format === 'module' && readsEnv(text),
  });
  if (syntax?.isModule) return as(unwrapped('module'));
  if (text.startsWith('#!')) return as(unwrapped('other'));
  const fromStart = formatFromStart(pkg, path, text);
  if (fromStart) return as(fromStart);
  const topLevel = isCut ? topLevelOfStart(text) : topLevelOf(text);
  if (topLevel) return as(formatOf(topLevel));
  // A top-level `await` also makes it a module. It is usable only if the lexer could read its imports.
  const { isModule, error } = parseScript(text);
  return as(unwrapped(syntax && isModule && !error ? 'module' : 'other'));
}

/** The files that a relative path with a computed part can name, as in `import('./locales/' + name + '.js')`. */
function computedImports(
  pkg: NpmPackage,
  from: string,
  { computed }: RunTimeSigns,
): Pick<PackageScript, 'imports' | 'tooMany'> {
  const folder = posix.dirname(from);
  const found = computed.map(({ how, path }) => {
    const texts = path.filter((piece) => typeof piece === 'string').join('');
    const isRelative = how === 'url' ? !/^(?:\/|[a-z]+:)/i.test(texts) : texts.startsWith('.');
    // `'./' + name` says nothing of the file.
    const files = isRelative && /\w/.test(texts) ? filesMatching(pkg, folder, path) : [];
    const isMany = files.filter((file) => kindOfPath(file) === 'js').length > MOST_COMPUTED_MODULES;
    return { how, files, isMany };
  });
  return {
    imports: found.flatMap(({ how, files, isMany }) =>
      isMany ? [] : files.map((file) => ({ specifier: `./${relativeUrl(from, file)}`, how })),
    ),
    tooMany: found.flatMap(({ files, isMany }) => (isMany ? files : [])),
  };
}

/**
 * The format of a long script, if its start decides that. Tokenising a whole bundle would be most of the time of `add`.
 */
function formatFromStart(pkg: NpmPackage, path: string, text: string): Format | null {
  if (text.length <= 2 * START) return null;
  const start = formatOf(topLevelOfStart(text.slice(0, START)));
  // A script that needs a loader at its start fails whatever follows, unless it defines that loader itself.
  if (start.format === 'other' && !start.isWrapped)
    return ['function require(', 'function define('].some((own) => text.includes(own)) ? null : start;
  if (!start.isWrapped) return mentionsLoader(text) ? formatOfTwin(pkg, path) : start;
  // A concatenated file has further wrappers, which may name other packages.
  const named = start.named.map(packageOf);
  const isMentioned = (name: string): boolean => text.includes(`"${name}"`) || text.includes(`'${name}'`);
  return pkg.isCut(path) || pkg.dependencyNames().every((name) => named.includes(name) || !isMentioned(name))
    ? start
    : null;
}

/**
 * Takes a very long script's format from its minified twin, which is quicker to read. Only if neither starts with a
 * wrapper.
 */
function formatOfTwin(pkg: NpmPackage, path: string): Format | null {
  const twin = path.replace(/\.js$/, '.min.js');
  if (pkg.size(path) < VERY_LONG || twin === path || !pkg.has(twin)) return null;
  const { format, isWrapped, named } = scriptAt(pkg, twin);
  const startsAlike = !formatOf(topLevelOfStart(pkg.text(twin).slice(0, START))).isWrapped;
  return format === 'classic' && startsAlike ? { format, isWrapped, named } : null;
}

function formatOf({ statements, isWhole }: TopLevel): Format {
  if (isWhole && statements.every((node) => 'directive' in node)) return unwrapped('empty');
  try {
    const { needsLoader, isWrapped, named } = loaderUseOf(statements);
    return { format: needsLoader ? 'other' : 'classic', isWrapped, named };
  } catch (error) {
    // Only an expression of thousands of operands is too deep to follow, and that is no wrapper.
    if (error instanceof RangeError && error.message.includes('call stack')) return unwrapped('classic');
    throw error;
  }
}
