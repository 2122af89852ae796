// Builds what a script names with `new URL(…, import.meta.url)`: workers, and any other file. A worker can do the same.
import { parse } from 'node:path';
import type { References } from '../../config/references.js';
import { quote } from '../../support/errors.js';
import { globalName } from '../../syntax/js/globals.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { placesMentioning } from '../../syntax/js/mentions.js';
import { applyFilters } from '../apply-filters.js';
import { buildStylesheets, fileSource } from '../build/imported-files.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf, typeOfPath } from '../content.js';
import { safeName } from '../file-names.js';
import type { Filter } from '../filter.js';
import { browserSyntax } from '../filters/esbuild.js';
import { bundleModules } from '../join/bundle-modules.js';
import { concatenate } from '../join/concatenate.js';
import { moduleSettings } from '../join/module-settings.js';
import { prepareSource } from '../join/prepare-source.js';
import { displayName } from '../text/location.js';
import { type Edit, edit, splice } from '../text/splice.js';
import { scriptOf } from '../text/syntax.js';
import type { TracedText } from '../text/traced-text.js';
import type { BuildTarget } from './build-target.js';
import { callsImport } from './classic-imports.js';
import { filesNamedIn, type NamedFile, requirePublic } from './file-urls.js';
import { isUrl, requireLinks, warnAt, warnOfComputed } from './link-warnings.js';

/** How the files that a script names are built. */
export interface UrlScope extends BuildTarget {
  /** The filters of the script's bundle. */
  readonly filters: readonly Filter[];
  /** The URL of the output folder, as the script must write it. The default is `./`. */
  readonly base?: string;
  /** The paths of the workers that are being built, outermost first. */
  readonly openWorkers?: readonly string[];
}

/** Bundles a worker into one file, since a worker has no import map. The result is a classic script if possible. */
export async function buildWorker(
  path: string,
  scope: UrlScope,
  context: BuildContext,
): Promise<{ content: Content; references: References }> {
  const pending = fileSource(path, 'js', scope.filters, scope.manager, context);
  const source = await prepareSource(pending, context);
  if (source.kind !== 'module' && !callsImport(source.content))
    return { content: await concatenate([source], context), references: {} };

  const { entries, options, filters } = await moduleSettings([source], pending.filters, context);
  const how = { ...options, supported: browserSyntax(options), format: 'esm' } as const;
  const { code, files } = await bundleModules(entries, how, { hasStandIns: true }, context);
  const links = requireLinks(code, displayName(path));
  const inner = { ...scope, openWorkers: [...(scope.openWorkers ?? []), path] };
  const { edits, references } = await linkFiles(code, links, files, inner, context);
  const imports = links.filter(({ how }) => how === 'static' || how === 'dynamic');
  for (const link of imports) warnOfImport(code, link, context);
  // A classic worker has no import.meta. A worklet is always a module, and has no location.
  const own = (isWorklet(code) ? [] : links)
    .filter((link) => !imports.includes(link))
    .map(({ whole }) => ({ ...whole, instead: 'globalThis.location.href' }));

  const linked = edit(code, [...edits, ...own]);
  const module = scriptOf(linked).isModule;
  const strict = source.kind === 'module' || source.mode === 'strict' ? '"use strict";' : '';
  const whole = module ? linked : splice([`(function(){${strict}\n`, linked, '})();\n']);
  const content = await applyFilters(source.content.with(whole, { type: 'js', module }), filters, context);
  return {
    content,
    references: { ...references, imports: imports.flatMap(({ specifier }) => specifier ?? []) },
  };
}

const WORKLET_GLOBALS = ['registerProcessor', 'registerPaint', 'registerLayout', 'registerAnimator'];

/** A worklet is known by what it registers, since its URL may reach `addModule()` through a variable. */
function isWorklet({ text }: TracedText): boolean {
  if (!WORKLET_GLOBALS.some((name) => text.includes(name))) return false;
  return placesMentioning(text, WORKLET_GLOBALS, true).some(
    (place) =>
      place.node.type === 'CallExpression' &&
      WORKLET_GLOBALS.includes(globalName(place.node.callee, place) ?? ''),
  );
}

function warnOfImport(code: TracedText, link: ScriptLink, context: BuildContext): void {
  if (link.specifier === null) warnOfComputed(code, link, context);
  else if (!isUrl(link.specifier))
    warnAt(
      code,
      link.start,
      `a worker has no import map, so it cannot find ${quote(link.specifier)}. Install the package with npm, and take it out of "external".`,
      context,
    );
}

/**
 * Builds the files that code names with `new URL(…, import.meta.url)`. Returns the edits that put in their
 * hashed names.
 */
export async function linkFiles(
  code: TracedText,
  links: readonly ScriptLink[],
  inputs: ReadonlySet<string>,
  scope: UrlScope,
  context: BuildContext,
): Promise<{ edits: Edit[]; references: References }> {
  const { collector, base = './', openWorkers = [] } = scope;
  const edits: Edit[] = [];
  const fromRoot = links.flatMap(({ how, specifier }) =>
    how === 'url' && specifier?.startsWith('/') ? specifier : [],
  );
  const references = { workers: [] as string[], worklets: [] as string[], assets: fromRoot };
  for (const named of filesNamedIn(code, links, inputs, context)) {
    const { link, path, suffix } = named;
    const put = (instead: string): number => edits.push({ start: link.start, end: link.end, instead });
    if (familyOf(typeOfPath(path)) !== 'js') {
      const file = await buildAsset(named, code, scope, context);
      references.assets.push(file);
      put(JSON.stringify(base + file + suffix));
    } else if (path === openWorkers.at(-1)) {
      put(JSON.stringify(suffix));
    } else if (openWorkers.includes(path)) {
      warnAt(
        code,
        link.start,
        `${quote(link.specifier)} is a worker that also refers to this one, and two files cannot contain each other's hashed name. Send one of the URLs with postMessage().`,
        context,
      );
    } else {
      const { content, references: inner } = await buildWorker(path, { ...scope, base: './' }, context);
      const { file } = collector.code(content, safeName(parse(path).name), 'js', context, 0);
      collector.refer(file, inner);
      references.workers.push(file);
      if (isWorklet(content.traced)) references.worklets.push(file);
      put(
        openWorkers.length > 0
          ? JSON.stringify(base + file + suffix)
          : onOwnOrigin(file + suffix, scope.buildUrl),
      );
    }
  }
  return { edits, references };
}

async function buildAsset(
  named: NamedFile,
  code: TracedText,
  scope: UrlScope,
  context: BuildContext,
): Promise<string> {
  const { path } = named;
  requirePublic(named, code, context);
  if (familyOf(typeOfPath(path)) !== 'css') return scope.collector.link(path, '', scope.filters, context);
  const [file = ''] = await buildStylesheets(
    [path],
    { stem: safeName(parse(path).name), filters: scope.filters },
    scope,
    context,
  );
  return file;
}

/**
 * An expression for a worker's URL on the page's own origin, since browsers refuse a worker from a CDN. The
 * site's prefix is not known during the build, so the script checks at run time where it was loaded from.
 */
function onOwnOrigin(file: string, buildUrl: string): string {
  const own = JSON.stringify(`${buildUrl}/`);
  return `(import.meta.url.startsWith(globalThis.origin+"/")?"./":globalThis.origin+${own})+${JSON.stringify(file)}`;
}
