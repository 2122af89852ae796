import { remember } from '../../support/maps.js';
import type { SourceMap } from '../filter.js';
import { MappingsWriter, readMappings, type Segments } from './mappings.js';
import { lastUpTo, type Origin, SourceText, TracedText } from './traced-text.js';

/** The text that one of a map's sources stands for. */
export type SourceFinder = (name: string, content: string | null) => TracedText;

/** What a filter made, with the map that it gave. The map is read only when something asks. */
export class MappedText extends TracedText {
  readonly #findSource: SourceFinder;
  #sources: readonly TracedText[] | undefined;
  #segments: Segments | undefined;
  #last = 0;

  constructor(
    text: string,
    readonly map: SourceMap,
    findSource: SourceFinder,
  ) {
    super(text);
    this.#findSource = findSource;
  }

  get sources(): readonly TracedText[] {
    const { sources, sourcesContent } = this.map;
    this.#sources ??= sources.map((name, index) =>
      this.#findSource(name ?? '', sourcesContent?.[index] ?? null),
    );
    return this.#sources;
  }

  trace(offset: number): Origin | null {
    const { offsets, fields } = this.#read();
    // A map is written in order, so the next segment is nearly always the one.
    this.#last = offsets[this.#last + 1] === offset ? this.#last + 1 : lastUpTo(offsets, offset);
    const at = this.#last * 4;
    const index = at < 0 ? -1 : (fields[at] as number);
    const source = index < 0 ? undefined : (this.#sources ?? this.sources)[index];
    if (!source) return null;
    const origin = source.trace(source.offsetAt(fields[at + 1] as number, fields[at + 2] as number));
    const name = fields[at + 3] as number;
    if (origin && name >= 0) origin.name ??= this.map.names?.[name] ?? null;
    return origin;
  }

  marks(): Int32Array {
    return this.#read().offsets;
  }

  #read(): Segments {
    this.#segments ??= readMappings(this.map.mappings, this.lineStarts);
    return this.#segments;
  }
}

interface Flattened {
  readonly sources: readonly SourceText[];
  readonly names: readonly string[];
  readonly mappings: string;
}

/** The map from a text to what was written, through all steps between. It holds the sources. */
export function writeSourceMap(text: TracedText, nameOf: (source: SourceText) => string): string {
  const { sources, names, mappings } = ofOneStep(text) ?? flatten(text);
  const sourcesContent = sources.map((source) => source.text);
  return JSON.stringify({ version: 3, sources: sources.map(nameOf), sourcesContent, names, mappings });
}

/** Where one step led from the sources to the text, its own map is the answer. */
function ofOneStep(text: TracedText): Flattened | null {
  if (!(text instanceof MappedText)) return null;
  const { sources, map } = text;
  return sources.every((source) => source instanceof SourceText)
    ? { sources, names: map.names ?? [], mappings: map.mappings }
    : null;
}

function flatten(text: TracedText): Flattened {
  const sources = new Map<string, { index: number; source: SourceText }>();
  const names = new Map<string, number>();
  const writer = new MappingsWriter();
  const { lineStarts } = text;
  const marks = text.marks();
  let line = 0;
  let current: SourceText | undefined;
  let index = 0;
  for (let next = 0; next < marks.length; next++) {
    const mark = marks[next] as number;
    while (line + 1 < lineStarts.length && mark >= (lineStarts[line + 1] as number)) line++;
    writer.at(line, mark - (lineStarts[line] as number));
    const origin = text.trace(mark);
    if (!origin) continue;
    const { source, offset, name } = origin;
    if (source !== current) {
      current = source;
      index = remember(sources, source.name, () => ({ index: sources.size, source })).index;
    }
    if (name !== null && !names.has(name)) names.set(name, names.size);
    const from = source.lineAt(offset);
    writer.from(
      index,
      from,
      offset - source.offsetAt(from, 0),
      name === null ? -1 : (names.get(name) as number),
    );
  }
  return {
    sources: [...sources.values()].map(({ source }) => source),
    names: [...names.keys()],
    mappings: String(writer),
  };
}
