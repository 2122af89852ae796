import { dirname, resolve } from 'node:path';
import { decodePath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { SourceFinder } from '../text/mapped-text.js';
import { type SourceText, sourceOf } from '../text/traced-text.js';
import type { GraphSources } from './sources-plugin.js';

const shippedFiles = new WeakMap<SourceText, string>();

/** For a source that is known only from a package's source map, the package's file that was compiled from it. */
export function shippedFileOf(source: SourceText): string | undefined {
  return shippedFiles.get(source);
}

/**
 * Finds the sources that esbuild's source map names. We have read them already, so esbuild need not send their
 * text back.
 */
export function bundledSources(
  root: string,
  { given, standIns }: GraphSources,
  files: ReadonlySet<string>,
  context: BuildContext,
): SourceFinder {
  let originals: Map<string, Original> | undefined;
  return (name) => {
    // Newer versions of esbuild write a map's sources as URLs.
    const literal = resolve(root, name);
    const path = files.has(literal) || standIns.has(literal) ? literal : resolve(root, decodePath(name));
    const standIn = standIns.get(path);
    if (standIn) return sourceOf(path, standIn);
    const entry = given.get(path);
    if (entry) return entry.traced;
    if (files.has(path) && context.has(path)) return sourceOf(path, context.read(path));
    originals ??= originalsOf(files, context);
    const original = originals.get(name) ?? originals.get(path);
    const source = sourceOf(original?.path ?? path, original?.text ?? '');
    if (original) shippedFiles.set(source, original.file);
    return source;
  };
}

interface Original {
  readonly path: string;
  readonly text: string;
  /** The package's file that was compiled from it. */
  readonly file: string;
}

/**
 * The original sources in the source maps that packages ship. esbuild follows those maps, so its own map names
 * these sources.
 */
function originalsOf(files: Iterable<string>, context: BuildContext): Map<string, Original> {
  const originals = new Map<string, Original>();
  for (const file of files) {
    const { sources, sourcesContent, sourceRoot } = context.readFields(`${file}.map`);
    if (!Array.isArray(sources)) continue;
    for (const [index, source] of sources.map(String).entries()) {
      // A name such as webpack://kit/./src/a.js is no path, but still belongs to the package.
      const url = /^[a-z][\w-]+:/i.test(source) && URL.canParse(source) ? new URL(source) : null;
      const way = url ? `./${url.host}${decodePath(url.pathname)}` : source;
      const path = resolve(dirname(file), url ? '' : String(sourceRoot ?? ''), way);
      const original = {
        file,
        path,
        text: String((Array.isArray(sourcesContent) && sourcesContent[index]) || ''),
      };
      for (const key of url ? [source, url.href] : [path]) originals.set(key, original);
    }
  }
  return originals;
}
