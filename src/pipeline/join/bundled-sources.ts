import { dirname, resolve } from 'node:path';
import { decodePath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { SourceFinder } from '../text/mapped-text.js';
import { sourceOf } from '../text/traced-text.js';
import type { GraphSources } from './sources-plugin.js';

/** Finds the sources that a graph's map names. They have been read already, so esbuild need not send them back. */
export function bundledSources(
  root: string,
  { given, standIns }: GraphSources,
  files: ReadonlySet<string>,
  context: BuildContext,
): SourceFinder {
  let originals: Map<string, string> | undefined;
  return (name) => {
    // Newer versions of esbuild write a map's sources as URLs.
    const literal = resolve(root, name);
    const standIn = standIns.get(literal) ?? standIns.get(resolve(root, decodePath(name)));
    if (standIn) return sourceOf(standIns.has(literal) ? literal : resolve(root, decodePath(name)), standIn);
    const path = files.has(literal) ? literal : resolve(root, decodePath(name));
    const entry = given.get(path);
    if (entry) return entry.traced;
    if (files.has(path) && context.has(path)) return sourceOf(path, context.read(path));
    originals ??= originalsOf(files, context);
    return sourceOf(path, originals.get(path) ?? '');
  };
}

/** esbuild follows the maps that packages ship, which hold the text that those were made from. */
function originalsOf(files: Iterable<string>, context: BuildContext): Map<string, string> {
  const originals = new Map<string, string>();
  for (const file of files) {
    const { sources, sourcesContent, sourceRoot } = context.readFields(`${file}.map`);
    if (!Array.isArray(sources) || !Array.isArray(sourcesContent)) continue;
    sources.forEach((source, index) => {
      const path = resolve(dirname(file), String(sourceRoot ?? ''), String(source));
      originals.set(path, String(sourcesContent[index] ?? ''));
    });
  }
  return originals;
}
