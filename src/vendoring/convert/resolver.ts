import { posix } from 'node:path';
import type * as Esbuild from 'esbuild';
import { packageOf } from '../../support/node-packages.js';
import { exportTargets } from '../../support/package-exports.js';
import { isRecord } from '../../support/schema.js';
import { timingOfRequire } from '../../syntax/js/commonjs.js';
import { scanLinks } from '../../syntax/js/links.js';
import type { NpmPackage } from '../package/npm-package.js';
import { fileNamed } from '../select/conventions.js';
import { moduleGraph } from '../select/module-graph.js';
import { scriptAt } from '../select/script-format.js';
import { requiredMain } from './entries.js';
import { importForRequire, missingModule, REQUIRED_VALUE } from './glue.js';
import type { Workspace } from './workspace.js';

/** The virtual modules, by namespace. esbuild's metafile names each as `NAMESPACE:PATH`. */
const VIRTUAL = {
  required: (path) => `module.exports = require(${JSON.stringify(`imported:${path}`)}).default;`,
  imported: (path) => importForRequire(path, 'helper:value'),
  helper: () => REQUIRED_VALUE,
  missing: missingModule,
  stylesheet: () => '',
} satisfies Record<string, (path: string) => string>;

type Namespace = keyof typeof VIRTUAL;

const virtual = (namespace: Namespace, path: string): Esbuild.OnResolveResult => ({ namespace, path });

/** The path of a virtual module, or null if it is not in this namespace. */
export function virtualPath(namespace: Namespace, input: string): string | null {
  return input.startsWith(`${namespace}:`) ? input.slice(namespace.length + 1) : null;
}

/**
 * Leaves imports of other packages external, so that a page loads one copy of each, through its import map.
 * @param entries The files of the package's own specifiers, which its modules may import too.
 */
export function resolver(workspace: Workspace, entries: ReadonlyMap<string, string>): Esbuild.Plugin {
  const { pkg, folder } = workspace;
  const twin = twinOfModule(pkg, entries.get(pkg.name));
  return {
    name: 'resolver',
    setup(build) {
      build.onResolve({ filter: /^(?:imported|helper):/ }, ({ path }) => {
        const colon = path.indexOf(':');
        return virtual(path.slice(0, colon) as Namespace, path.slice(colon + 1));
      });
      if (twin !== null) {
        build.onResolve({ filter: /^/, namespace: 'file' }, ({ path, kind, importer }) => {
          const relative = posix.join(posix.dirname(workspace.pathOf(importer) ?? ''), path);
          const isMain =
            path === pkg.name ||
            (path.startsWith('.') &&
              (relative.replace(/\/$/, '') === '.' || fileNamed(pkg, relative) === twin));
          return kind === 'require-call' && isMain ? virtual('required', pkg.name) : undefined;
        });
      }
      build.onResolve({ filter: /^[^./]/ }, ({ path, kind, importer, namespace }) => {
        if ((namespace === 'imported' && path !== pkg.name) || /^(?:https?|data):/.test(path))
          return { path, external: true };
        const specifier = replaced(pkg, path);
        if (specifier === null) return undefined;
        const isRequire = kind === 'require-call';
        if (packageOf(specifier) === pkg.name) {
          const file = isRequire ? undefined : entries.get(specifier);
          return file === undefined ? undefined : build.resolve(`./${file}`, { resolveDir: folder, kind });
        }
        if (/\.css$/i.test(specifier)) return virtual('stylesheet', specifier);
        const declared = pkg.dependency(packageOf(specifier));
        if (!declared) return virtual('missing', specifier);
        if (!isRequire) return { path: specifier, external: true };
        const from = workspace.pathOf(importer);
        const isSpared = declared.optional && from && timingOfRequire(pkg.text(from), path) !== 'start';
        return virtual(isSpared ? 'missing' : 'required', specifier);
      });
      for (const [namespace, contentOf] of Object.entries(VIRTUAL))
        build.onLoad({ filter: /^/, namespace }, ({ path }) => ({ contents: contentOf(path) }));
      build.onLoad({ filter: /^/, namespace: 'file' }, ({ path: file }) => {
        const path = workspace.pathOf(file);
        // The output is served to the public, so it must not include a file from outside the package.
        if (path === null) return { errors: [{ text: 'it leads out of the package' }] };
        const text = /\.m?js$/i.test(path) && !pkg.isCut(path) ? pkg.text(path) : '';
        return text.includes('import.meta.url') ? { contents: withOwnFolder(text, path) } : undefined;
      });
    },
  };
}

/**
 * The CommonJS build of a package whose main file is a module. A plugin that requires that build must get the module,
 * or it would extend a second copy.
 */
function twinOfModule(pkg: NpmPackage, main: string | undefined): string | null {
  const twin = requiredMain(pkg);
  if (twin === null || main === undefined || scriptAt(pkg, main).format !== 'module') return null;
  return moduleGraph(pkg, main).files.has(twin) ? null : twin;
}

/** Applies package.json's `imports` and `browser` to a bare specifier. Null if they map it to a file, or to nothing. */
function replaced({ manifest }: NpmPackage, specifier: string): string | null {
  const { browser } = manifest;
  const target = specifier.startsWith('#')
    ? exportTargets(manifest, specifier, ['browser', 'import', 'require'])[0]
    : isRecord(browser) && Object.hasOwn(browser, specifier)
      ? browser[specifier]
      : specifier;
  // `buffer/` is how code asks for the package and not for Node's module.
  return typeof target === 'string' && !target.startsWith('.') ? target.replace(/\/$/, '') : null;
}

/** Keeps URLs that start from `import.meta.url` right, although the code moves to another folder. */
function withOwnFolder(text: string, path: string): string {
  const own = `new URL(${JSON.stringify(`${posix.join('..', posix.dirname(path))}/`)}, import.meta.url).href`;
  return (scanLinks(text) ?? [])
    .filter(({ how }) => how === 'url' || how === 'meta')
    .reduceRight((code, { whole }) => code.slice(0, whole.start) + own + code.slice(whole.end), text);
}
