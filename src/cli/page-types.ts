import type { Catalog } from '../catalog/catalog.js';
import type { Entry } from '../catalog/entry.js';
import type { Config } from '../config/config.js';
import { formatReference } from '../descriptor/reference.js';
import { labelsOf } from '../descriptor/version.js';
import { AssetryError } from '../support/errors.js';
import { packagePlaces } from '../support/node-packages.js';
import { entryType } from '../support/paths.js';

/** Also tells a file that was written with `--pages` from one that was not. */
export const PAGES_NOTE = '// With --pages. Run it again when the bundles of the config change, too.';

const PAGE = 'page: import("assetry").Page;';

/** By the package that has a framework's types, what types the page of its binding. Express and Koa would say `any`. */
const FRAMEWORKS = {
  '@types/express': `declare global {\n  namespace Express {\n    interface Locals {\n      ${PAGE}\n    }\n  }\n}`,
  fastify: extending('fastify', 'FastifyRequest'),
  hono: extending('hono', 'ContextVariableMap'),
  '@types/koa': extending('koa', 'DefaultState'),
};

function extending(module: string, name: string): string {
  return `declare module "${module}" {\n  interface ${name} {\n    ${PAGE}\n  }\n}`;
}

/**
 * What `--pages` adds to the declarations of `assetry types`.
 * @param folder Where the file goes. The compiler looks for the frameworks' types from there.
 */
export function pageDeclarations(
  config: Config,
  catalog: Catalog,
  entries: readonly Entry[],
  folder: string,
): string {
  const lists = {
    bundles: [...config.bundles.keys()].sort(),
    js: referencesTo(entries, catalog, ({ kind }) => kind === 'js'),
    css: referencesTo(entries, catalog, ({ kind }) => kind === 'css'),
    imports: referencesTo(
      entries,
      catalog,
      ({ kind, descriptor }) => kind === 'js' && Boolean(descriptor.imports),
    ),
    // A namespace such as "%APP" starts a source without braces.
    namespaces: [...config.namespaces.keys()].filter((name) => /^[^\p{L}\d_]/u.test(name)),
  };
  const union = (texts: readonly string[]): string =>
    texts.map((text) => `\n        | ${JSON.stringify(text)}`).join('') || ' never';
  const own = [
    'declare module "assetry" {',
    '  interface Installed {',
    '    pages: {',
    ...Object.entries(lists).map(([name, texts]) => `      ${name}:${union(texts)};`),
    '    };',
    '  }',
    '}',
  ];
  const frameworks = Object.entries(FRAMEWORKS)
    .filter(([name]) => packagePlaces(name, folder).some((place) => entryType(place) === 'folder'))
    .map(([, declaration]) => declaration);
  return `\n${PAGES_NOTE}\n${[own.join('\n'), ...frameworks].join('\n\n')}\n`;
}

/** Each way to name a release or a branch whose answer is wanted. The catalog decides, since an alias may lead elsewhere. */
function referencesTo(
  entries: readonly Entry[],
  catalog: Catalog,
  isWanted: (answer: Entry) => boolean,
): string[] {
  const references = new Set<string>();
  for (const entry of entries.filter(isWanted)) {
    for (const version of new Set([entry.label, ...labelsOf(entry.descriptor.version)])) {
      try {
        const answer = catalog.tryFind(entry.kind, { ...entry, version });
        if (answer && isWanted(answer)) references.add(formatReference({ ...entry, version }));
      } catch (error) {
        // The command has warned of the descriptor, and a page would fail on it too.
        if (!(error instanceof AssetryError && error.code === 'ERR_INVALID_DESCRIPTOR')) throw error;
      }
    }
  }
  return [...references].sort();
}
