import { isAbsolute, posix } from 'node:path';
import type { BuildOutput } from '../../config/build-manifest.js';
import { remember } from '../../support/maps.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { Content } from '../content.js';
import { safeName } from '../file-names.js';
import { shippedFileOf } from '../join/bundled-sources.js';
import type { PreparedSource } from '../join/prepare-source.js';
import { isVirtual } from '../join/virtual-plugin.js';
import { type Edit, edit, withFirstLine } from '../text/splice.js';
import type { TracedText } from '../text/traced-text.js';
import {
  afterwards,
  loadStyles,
  lookUpName,
  nameTable,
  relativeUrl,
  STYLE_LOADER,
  UNWRAP_NAMESPACE,
  unwrapCommonJs,
} from './browser-code.js';
import type { BuildTarget } from './build-target.js';
import { ChunkPlan } from './chunk-plan.js';
import type { ClassicImporter } from './classic-imports.js';
import { checkExternal } from './external-imports.js';
import { mergeFilters } from './graph-root.js';
import { buildImportedStyles } from './imported-styles.js';
import { isNamespaceWrapper } from './lazy-namespaces.js';
import type { Member, ModuleGraph } from './link-graphs.js';
import { requireLinks, warnOfComputed } from './link-warnings.js';
import { isNodeModule } from './module-facts.js';
import { linkFiles } from './worker.js';

/** The references of one output, collected while its imports are rewritten. */
type ChunkReferences = Record<'imports' | 'lazyImports' | 'styles' | 'lazyStyles' | 'libraries', string[]>;

function noReferences(): ChunkReferences {
  return { imports: [], lazyImports: [], styles: [], lazyStyles: [], libraries: [] };
}

/**
 * Gives esbuild's outputs their final bytes and names. Each is written after the files whose hashed names it
 * contains.
 */
export class ChunkWriter {
  readonly #graph: ModuleGraph;
  readonly #plan: ChunkPlan;
  readonly #target: BuildTarget;
  readonly #context: BuildContext;
  /** The file of each output that is written. Null for an empty one, which is left out. */
  readonly #files = new Map<string, string | null>();
  /** For each importer, its lazy chunks that import it in turn. */
  readonly #circular = new Map<string, string[]>();
  readonly #written = new Set<string>();
  #styles: ReadonlyMap<string, readonly string[]> = new Map();
  #nameTable = '';

  constructor(graph: ModuleGraph, target: BuildTarget, context: BuildContext) {
    this.#graph = graph;
    this.#plan = new ChunkPlan(graph);
    this.#target = target;
    this.#context = context;
  }

  /** Writes the shared and lazy chunks. Call it before `writeEntry` and `linkScript`, which need their names. */
  async writeChunks(): Promise<void> {
    const { collector } = this.#target;
    const { outputs } = this.#graph.metafile;
    this.#styles = await buildImportedStyles(this.#graph, this.#plan, this.#target, this.#context);
    for (const output of this.#plan.chunks) {
      const { entryPoint } = outputs[output] ?? {};
      const isLazy = entryPoint !== undefined && !isVirtual(entryPoint);
      const stem = isLazy ? safeName(posix.basename(output).replace(/-\w{12}\.js$/, '')) : 'chunk';
      const code = this.#graph.codeOf(output);
      const isEmpty = !isLazy && code.text.trim() === '';
      this.#files.set(output, isEmpty ? null : (await this.#write(output, code, stem, noReferences())).file);
    }
    const table = [...this.#circular].map(
      ([importer, targets]) =>
        [this.#fileOf(importer), targets.map((target) => this.#fileOf(target))] as const,
    );
    for (const [importer, lazyImports] of table) collector.refer(importer, { lazyImports });
    if (table.length > 0) this.#nameTable = collector.ownScript('chunk-names', nameTable(table));
  }

  /** Writes the output for a bundle's modules. */
  writeEntry(member: Member): Promise<BuildOutput> {
    const output = this.#plan.outputOf(member.entry as string);
    const refs = { ...noReferences(), styles: [...(this.#styles.get(output) ?? [])] };
    return this.#write(output, this.#graph.codeOf(output), member.root.stem, refs, this.#tableFor(output));
  }

  /** Points the `import()` calls of a classic script at their chunks. */
  linkScript(
    member: Member,
    importer: ClassicImporter,
  ): { source: PreparedSource; references: ChunkReferences } {
    const { source, calls } = importer;
    const code = source.content.traced;
    const { imports = [] } = this.#graph.metafile.inputs[member.proxies.get(importer) as string] ?? {};
    const references = noReferences();
    const edits = calls.flatMap((link): Edit | [] => {
      const input = imports.find(({ original, external }) => original === link.specifier && !external)?.path;
      if (input === undefined) return this.#external(code, link, [member], references);
      const target = this.#plan.outputOf(input);
      const table = this.#tableFor(target);
      references.lazyImports.push(...table, this.#fileOf(target));
      const first = [
        ...table.map((file) => `import(${relativeUrl(file)})`),
        ...this.#stylesFor(target, [], references),
      ];
      const call = afterwards(first, `import(${relativeUrl(this.#fileOf(target))})`);
      return { ...link.whole, instead: call + this.#unwrapping(target, code, link) };
    });
    return { source: { ...source, content: source.content.with(edit(code, edits)) }, references };
  }

  async #write(
    output: string,
    code: TracedText,
    stem: string,
    refs: ChunkReferences,
    first: readonly string[] = [],
  ): Promise<BuildOutput> {
    const { bundler, metafile, finisherFor } = this.#graph;
    const { collector } = this.#target;
    const context = this.#context;
    const links = requireLinks(code, `The chunk "${stem}"`);
    const roots = this.#plan.ownersOf(output).map(({ root }) => root);
    const held = Object.keys(metafile.outputs[output]?.inputs ?? {}).filter((input) => !isVirtual(input));
    const inputs = new Set(held.map((input) => bundler.pathOf(input)));
    const scope = { ...this.#target, filters: mergeFilters(roots.map(({ asked }) => asked)) };
    const named = await linkFiles(code, links, inputs, scope, context);

    const leads = [...first, ...this.#plan.leadsOf(output)].flatMap((lead) => {
      const file = lead in metafile.outputs ? this.#files.get(lead) : lead;
      if (!file) return [];
      refs.imports.push(file);
      return `import${collector.files.has(file) ? relativeUrl(file) : JSON.stringify(file)};`;
    });
    const linked = edit(code, [
      ...named.edits,
      ...links.flatMap((link) => this.#relink(output, code, link, refs)),
    ]);
    const [name = stem] = [...inputs].slice(-1);
    const facts = { name, path: inputs.has(name) ? name : null, sourceRoot: null, type: 'js', module: true };
    const filters = mergeFilters([[finisherFor(roots) ?? []].flat(), ...roots.map((root) => root.filters)]);
    const whole = leads.length > 0 ? withFirstLine(leads.join(''), linked) : linked;
    const content = await applyFilters(new Content(facts, whole), filters, context);

    const size = held.reduce((sum, input) => sum + (metafile.inputs[input]?.bytes ?? 0), 0);
    // Two chunks with the same code are still two modules, each with its own state.
    let built = collector.code(content, stem, 'js', context, size);
    for (let count = 2; this.#written.has(built.file); count++)
      built = collector.code(content, `${stem}-${count}`, 'js', context, size);
    this.#written.add(built.file);
    collector.refer(built.file, refs);
    collector.refer(built.file, named.references);
    return built;
  }

  #relink(output: string, code: TracedText, link: ScriptLink, refs: ChunkReferences): Edit | [] {
    const { how, specifier, start, end, whole } = link;
    if (how === 'url' || how === 'meta') return [];
    if (specifier === null) {
      warnOfComputed(code, link, this.#context);
      return [];
    }
    const owners = this.#plan.ownersOf(output);
    const target = specifier.replace(/^\.\//, '');
    if (!(target in this.#graph.metafile.outputs)) return this.#external(code, link, owners, refs);
    if (how === 'static') {
      const file = this.#files.get(target);
      if (!file) return { ...whole, instead: '' };
      refs.imports.push(file);
      return { start, end, instead: relativeUrl(file) };
    }

    let address: string;
    if (this.#plan.isCircular(output, target)) {
      address = lookUpName(remember(this.#circular, output, () => []).push(target) - 1);
    } else {
      address = relativeUrl(this.#fileOf(target));
      refs.lazyImports.push(this.#fileOf(target));
    }
    const first = this.#stylesFor(target, owners, refs);
    const last = this.#unwrapping(target, code, link);
    return first.length > 0 || last
      ? { ...whole, instead: afterwards(first, `import(${address})`) + last }
      : { start, end, instead: address };
  }

  #unwrapping(target: string, code: TracedText, link: ScriptLink): string {
    if (isNamespaceWrapper(this.#graph.metafile.outputs[target]?.entryPoint ?? '')) return UNWRAP_NAMESPACE;
    if (!this.#plan.isCommonJs(target)) return '';
    const importer = code.trace(link.start)?.source;
    const path = importer && (shippedFileOf(importer) ?? importer.name);
    return unwrapCommonJs(path !== undefined && isAbsolute(path) && isNodeModule(path, this.#context));
  }

  #external(code: TracedText, link: ScriptLink, owners: readonly Member[], refs: ChunkReferences): [] {
    const specifier = link.specifier as string;
    refs[link.how === 'static' ? 'imports' : 'lazyImports'].push(specifier);
    refs.libraries.push(...checkExternal(code, link, owners, this.#context));
    return [];
  }

  /**
   * The code that loads a lazy chunk's stylesheets. It leaves out those that every one of these bundles links
   * from the start.
   */
  #stylesFor(target: string, owners: readonly Member[], refs: ChunkReferences): string[] {
    const { collector } = this.#target;
    const hasFromStart = ({ entry, proxies }: Member, file: string): boolean =>
      entry !== null &&
      proxies.size === 0 &&
      Boolean(this.#styles.get(this.#plan.outputOf(entry))?.includes(file));
    const styles = (this.#styles.get(target) ?? []).filter(
      (file) => owners.length === 0 || !owners.every((owner) => hasFromStart(owner, file)),
    );
    if (styles.length === 0) return [];
    const loader = collector.ownScript('load-styles', STYLE_LOADER);
    refs.lazyImports.push(loader);
    refs.lazyStyles.push(...styles);
    return [
      loadStyles(
        loader,
        styles.map((file) => [file, collector.files.get(file)?.checksum.text as string]),
      ),
    ];
  }

  /** The file with the table of chunk names, if this output can load a chunk that reads the table. */
  #tableFor(output: string): string[] {
    return [...this.#circular.keys()].some((chunk) => this.#plan.reachedFrom(output).has(chunk))
      ? [this.#nameTable]
      : [];
  }

  #fileOf(output: string): string {
    return this.#files.get(output) as string;
  }
}
