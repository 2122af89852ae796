import type * as Tracing from '@jridgewell/trace-mapping';
import { lazy } from '../../support/lazy.js';
import { remember } from '../../support/maps.js';
import type { SourceMap } from '../filter.js';
import { type Origin, type SourceText, TracedText } from './traced-text.js';

const tracing = lazy<typeof Tracing>('@jridgewell/trace-mapping');

/** The text that one of a map's sources stands for. */
export type SourceFinder = (name: string, content: string | null) => TracedText;

interface Segments {
  readonly offsets: readonly number[];
  readonly segments: readonly Tracing.SourceMapSegment[];
  readonly sources: readonly TracedText[];
}

/** What a filter made, with the map that it gave. The map is read only when something asks. */
export class MappedText extends TracedText {
  readonly #map: SourceMap;
  readonly #findSource: SourceFinder;
  #read: Segments | undefined;
  #last = 0;

  constructor(text: string, map: SourceMap, findSource: SourceFinder) {
    super(text);
    this.#map = map;
    this.#findSource = findSource;
  }

  trace(offset: number): Origin | null {
    const { offsets, segments, sources } = this.#segments();
    // A map is written in order, so the next segment is nearly always the one.
    const index = offsets[this.#last + 1] === offset ? this.#last + 1 : lastUpTo(offsets, offset);
    this.#last = index;
    const segment = segments[index];
    if (!segment || segment.length === 1) return null;
    const source = sources[segment[1]];
    const origin = source?.trace(source.offsetAt(segment[2], segment[3])) ?? null;
    if (origin && segment.length === 5) origin.name ??= this.#map.names?.[segment[4]] ?? null;
    return origin;
  }

  marks(): readonly number[] {
    return this.#segments().offsets;
  }

  #segments(): Segments {
    if (this.#read) return this.#read;
    const { TraceMap, decodedMappings } = tracing();
    const { mappings, sources, sourcesContent } = this.#map;
    const offsets: number[] = [];
    const segments: Tracing.SourceMapSegment[] = [];
    decodedMappings(new TraceMap({ version: 3, names: [], sources: [], mappings })).forEach((row, line) => {
      const start = this.lineStarts[line];
      if (start === undefined) return;
      for (const segment of row) {
        offsets.push(start + segment[0]);
        segments.push(segment);
      }
    });
    this.#read = {
      offsets,
      segments,
      sources: sources.map((name, index) => this.#findSource(name ?? '', sourcesContent?.[index] ?? null)),
    };
    return this.#read;
  }
}

// Not `partitionPoint`, whose callback costs a tenth of a build at one call for each token.
function lastUpTo(sorted: readonly number[], value: number): number {
  let low = -1;
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if ((sorted[middle] as number) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The map from a text to what was written, through all steps between. It holds the sources. */
export function writeSourceMap(text: TracedText, nameOf: (source: SourceText) => string): string {
  const sources = new Map<string, { index: number; source: SourceText }>();
  const names = new Map<string, number>();
  const { lineStarts } = text;
  const rows = lineStarts.map((): Tracing.SourceMapSegment[] => []);
  let line = 0;
  let current: { index: number; source: SourceText } | undefined;
  for (const mark of text.marks()) {
    while (mark >= (lineStarts[line + 1] ?? Number.POSITIVE_INFINITY)) line++;
    const row = rows[line] as Tracing.SourceMapSegment[];
    const column = mark - (lineStarts[line] as number);
    const origin = text.trace(mark);
    if (!origin) {
      if (row.length > 0) row.push([column]);
      continue;
    }
    const { source, offset, name } = origin;
    if (current?.source !== source)
      current = remember(sources, source.name, () => ({ index: sources.size, source }));
    const from = lastUpTo(source.lineStarts, offset);
    const fromColumn = offset - (source.lineStarts[from] as number);
    if (name === null) row.push([column, current.index, from, fromColumn]);
    else row.push([column, current.index, from, fromColumn, remember(names, name, () => names.size)]);
  }
  const { encodedMappings, presortedDecodedMap } = tracing();
  const all = [...sources.values()].map(({ source }) => source);
  return JSON.stringify({
    version: 3,
    sources: all.map(nameOf),
    sourcesContent: all.map((source) => source.text),
    names: [...names.keys()],
    mappings: encodedMappings(presortedDecodedMap({ version: 3, names: [], sources: [], mappings: rows })),
  });
}
