import { parse } from 'node:path';
import type { References } from '../../config/references.js';
import { quote } from '../../support/errors.js';
import { globalName } from '../../syntax/js/globals.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { placesMentioning } from '../../syntax/js/mentions.js';
import { applyFilters } from '../apply-filters.js';
import { buildStylesheets, fileSource } from '../build/write-joined.js';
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
  /** What leads from the script to the output folder. The default is `./`. */
  readonly base?: string;
  /** The paths of the workers that are being built, outermost first. */
  readonly way?: readonly string[];
}

/** One file with all that a script imports, since a worker has no import map. It runs as a classic script where it can. */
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
  const inner = { ...scope, way: [...(scope.way ?? []), path] };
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

/** Builds the files that code names with `new URL(…, import.meta.url)`, and gives the edits that lead to them. */
export async function linkFiles(
  code: TracedText,
  links: readonly ScriptLink[],
  inputs: ReadonlySet<string>,
  scope: UrlScope,
  context: BuildContext,
): Promise<{ edits: Edit[]; references: References }> {
  const { collector, base = './', way = [] } = scope;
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
    } else if (path === way.at(-1)) {
      put(JSON.stringify(suffix));
    } else if (way.includes(path)) {
      warnAt(
        code,
        link.start,
        `${quote(link.specifier)} is a worker that names this one, so neither can hold the other's hashed name. Pass the URL in a message.`,
        context,
      );
    } else {
      const { content, references: inner } = await buildWorker(path, { ...scope, base: './' }, context);
      const { file } = collector.code(content, safeName(parse(path).name), 'js', context, 0);
      collector.refer(file, inner);
      references.workers.push(file);
      if (isWorklet(content.traced)) references.worklets.push(file);
      put(way.length > 0 ? JSON.stringify(base + file + suffix) : onOwnOrigin(file + suffix, scope.buildUrl));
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

/** Browsers refuse a worker from a CDN. The prefix is known only as the site runs, so the script asks where it came from. */
function onOwnOrigin(file: string, buildUrl: string): string {
  const own = JSON.stringify(`${buildUrl}/`);
  return `(import.meta.url.startsWith(globalThis.origin+"/")?"./":globalThis.origin+${own})+${JSON.stringify(file)}`;
}
