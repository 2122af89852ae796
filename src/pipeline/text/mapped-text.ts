import type * as Codec from '@jridgewell/sourcemap-codec';
import { lazy } from '../../support/lazy.js';
import { partitionPoint } from '../../support/partition-point.js';
import { type Origin, TracedText } from './traced-text.js';

export const codec = lazy<typeof Codec>(() => require('@jridgewell/sourcemap-codec'));

/** A source map of version 3. */
export interface SourceMap {
  readonly mappings: string;
  /** Paths from the input's folder, absolute paths or `file:` URLs. */
  readonly sources: readonly (string | null)[];
  readonly sourcesContent?: readonly (string | null)[];
  readonly names?: readonly string[];
}

/** The map of one step, with the texts that went into it. */
export interface StepMap {
  readonly inputs: readonly TracedText[];
  readonly names: readonly string[];
  readonly mappings: string | Codec.SourceMapMappings;
  /** True where the step only cut and joined its inputs. */
  readonly isCopy?: boolean;
}

/** A text that a step made from others. Its map is worked out only when something asks. */
export class MappedText extends TracedText {
  readonly map: () => StepMap;
  #segments: Codec.SourceMapMappings | undefined;

  constructor(text: string, makeMap: () => StepMap) {
    super(text);
    this.map = lazy(makeMap);
  }

  /** By line. One that names a source which the map does not have counts as having none. */
  get segments(): Codec.SourceMapMappings {
    const { mappings, inputs } = this.map();
    if (typeof mappings !== 'string') return mappings;
    this.#segments ??= codec()
      .decode(mappings)
      .map((line) => line.map((segment) => (inputs[segment[1] ?? 0] ? segment : [segment[0]])));
    return this.#segments;
  }

  trace(offset: number): Origin | null {
    let { line, column } = this.positionAt(offset);
    const row = this.segments[line] ?? [];
    let segment = row[partitionPoint(row, ([start]) => start <= column) - 1];
    while (!segment && line > 0) segment = this.segments[--line]?.at(-1);
    if (!segment || segment.length === 1) return null;
    const { inputs, isCopy } = this.map();
    const input = inputs[segment[1]] as TracedText;
    const from = input.offsetAt(segment[2], segment[3]);
    // A segment gives only the start of a word. In text that was copied, the rest follows from that.
    const start = this.offsetAt(line, segment[0]);
    let same = 0;
    while (isCopy && start + same < offset && this.text[start + same] === input.text[from + same]) same++;
    return input.trace(from + same);
  }
}

/** The text that one of a map's sources stands for. */
export type SourceFinder = (name: string, content: string | null) => TracedText;

/** What a filter made, with the map that it gave. */
export function withSourceMap(text: string, map: SourceMap, findSource: SourceFinder): MappedText {
  return new MappedText(text, () => ({
    inputs: map.sources.map((name, index) => findSource(name ?? '', map.sourcesContent?.[index] ?? null)),
    names: map.names ?? [],
    mappings: map.mappings,
  }));
}
