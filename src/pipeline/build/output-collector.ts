import { basename, extname, isAbsolute, join, parse, posix, sep } from 'node:path';
import { type BuildOutput, fileKey } from '../../config/build-manifest.js';
import { contentVersion } from '../../config/project.js';
import { REFERENCE_KINDS, type References } from '../../config/references.js';
import type { SourceMapMode } from '../../config/source-maps.js';
import { Checksum } from '../../descriptor/checksum.js';
import { encodePath } from '../../descriptor/url.js';
import { remember } from '../../support/maps.js';
import { pathWithin, realPath, relativePath } from '../../support/paths.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { type Content, fileContent, typeOfPath } from '../content.js';
import { warnOfFaults } from '../faults/warn-of-faults.js';
import { safeName } from '../file-names.js';
import type { Filter } from '../filter.js';
import { tooLargeToMap } from '../size-limits.js';
import { type MapOptions, writeSourceMap } from '../text/source-map.js';
import type { SourceText } from '../text/traced-text.js';
import { filtersForLinked } from './default-filters.js';
import type { JobResult, OutputFile } from './job.js';
import { privateMapOf } from './private-maps.js';

/** For a script that is served at a URL outside the output folder. */
interface FixedUrl {
  /** The output folder's URL, with a trailing slash. */
  readonly base: string;
  /** The script's URL, relative to that of the output folder. */
  readonly servedAs: string;
}

/** Collects a job's files, and puts the hash of each into its name. */
export class OutputCollector implements JobResult {
  readonly files = new Map<string, OutputFile>();
  readonly outputs = new Map<string, readonly BuildOutput[]>();
  readonly references = new Map<string, References>();
  readonly #linked = new Map<string, Promise<string>>();

  /** Adds a font, an image or any other file unchanged. */
  copy({ facts, bytes }: Content, stem = '*'): BuildOutput {
    const name = facts.path ?? new URL(facts.name).pathname;
    const extension = typeOfPath(name) === facts.type ? extname(name) : `.${facts.type}`;
    const ending = extension.length > 1 ? `.${safeName(extension)}` : '';
    return { file: this.#add(stem.replaceAll('*', safeName(parse(name).name)), ending, bytes) };
  }

  /** Copies a file that a stylesheet names, and returns its URL relative to the stylesheet at `stem`. */
  async link(path: string, stem: string, filters: readonly Filter[], context: BuildContext): Promise<string> {
    const content = fileContent(path, context.read(path));
    const file = await remember(this.#linked, path, async () => {
      const output = this.copy(await applyFilters(content, filtersForLinked(filters, content), context));
      const within = pathWithin(context.root, path);
      if (within !== null) this.outputs.set(fileKey(within), [output]);
      return output.file;
    });
    return '../'.repeat(stem.split('/').length - 1) + file;
  }

  /**
   * Adds a script or stylesheet with its source map. A public map is named first, since its name goes into the code.
   * @param sourceSize The size of its sources, which may be far larger than the output.
   */
  code(
    content: Content,
    stem: string,
    type: 'js' | 'css',
    context: BuildContext,
    sourceSize: number,
    fixed?: FixedUrl,
  ): BuildOutput {
    const loaded = type === 'js' ? warnOfFaults(content, context) : [];
    const { text } = content.traced;
    const mode = mapModeOf(`${stem}.${type}`, Math.max(text.length, sourceSize), context);
    const comment =
      mode === 'public' ? `${this.#addPublicMap(content, stem, type, context, fixed?.base)}\n` : '';
    const parts = [text, text === '' || text.endsWith('\n') ? '' : '\n', comment];
    const file = this.#add(stem, `.${type}`, Buffer.concat(parts.map((part) => Buffer.from(part))));
    for (const references of loaded) this.refer(file, references);
    const servedAs = fixed?.servedAs ?? file;
    // Two chunks with the same code get the same name. The first keeps it, so its map must stay.
    if (mode === 'private' && !this.files.has(privateMapOf(servedAs))) {
      const bytes = mapOf(content, stem, context, { file: posix.basename(servedAs), withData: true });
      this.files.set(privateMapOf(servedAs), { bytes, checksum: Checksum.of(bytes) });
    }
    return { file, ...(content.facts.module && { module: true }) };
  }

  /** Adds one of assetry's own helper scripts, which gets no source map. */
  ownScript(stem: string, code: string): string {
    return this.#add(stem, '.js', Buffer.from(code));
  }

  /** Adds to the record of what a file loads. */
  refer(file: string, more: References): void {
    const known = this.references.get(file) ?? {};
    const lists = REFERENCE_KINDS.map(
      (kind) => [kind, [...new Set([...(known[kind] ?? []), ...(more[kind] ?? [])])]] as const,
    );
    const filled = lists.filter(([, list]) => list.length > 0);
    if (filled.length > 0) this.references.set(file, Object.fromEntries(filled));
  }

  /** Returns the comment that names the map. */
  #addPublicMap(
    content: Content,
    stem: string,
    type: 'js' | 'css',
    context: BuildContext,
    base = '',
  ): string {
    const map = mapOf(content, stem, context, { withData: false });
    const mapName = base + encodePath(basename(this.#add(stem, `.${type}.map`, map)));
    return type === 'js' ? `//# sourceMappingURL=${mapName}` : `/*# sourceMappingURL=${mapName} */`;
  }

  #add(stem: string, ending: string, bytes: Buffer): string {
    const checksum = Checksum.of(bytes);
    const file = `${stem}-${contentVersion(checksum)}${ending}`;
    this.files.set(file, { bytes, checksum });
    return file;
  }
}

function mapModeOf(name: string, size: number, context: BuildContext): SourceMapMode {
  const mode = context.settings.sourceMaps ?? 'public';
  const refusal = mode !== 'none' && tooLargeToMap(name, size);
  if (refusal) context.warn(refusal);
  return refusal ? 'none' : mode;
}

function mapOf(content: Content, stem: string, context: BuildContext, options: MapOptions): Buffer {
  const { root, outDir = root } = context.settings;
  const realRoot = realPath(root) ?? root;
  // From an output folder outside the project, relative paths would include the name of the project's folder.
  const mapFolder = pathWithin(root, outDir) === null ? root : join(outDir, posix.dirname(stem));
  const nameOf = ({ name }: SourceText): string =>
    isAbsolute(name) ? relativePath(mapFolder, asInProject(name, root, realRoot)) : name;
  return Buffer.from(writeSourceMap(content.traced, nameOf, options));
}

/** Maps a real path, or one in a `node_modules` above the project, into the project. So every checkout gets the same map. */
function asInProject(path: string, root: string, realRoot: string): string {
  const inside = pathWithin(root, path) ?? pathWithin(realRoot, path);
  if (inside !== null) return join(root, inside);
  const packages = path.indexOf(`${sep}node_modules${sep}`);
  return packages < 0 ? path : join(root, path.slice(packages));
}
