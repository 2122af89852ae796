import type * as Codec from '@jridgewell/sourcemap-codec';
import { lazy } from '../../support/lazy.js';
import { partitionPoint } from '../../support/partition-point.js';
import { type Origin, TracedText } from './traced-text.js';

export const codec = lazy<typeof Codec>(() => require('@jridgewell/sourcemap-codec'));

/** A source map of version 3. */
export interface SourceMap {
  /** The encoded mappings. */
  readonly mappings: string;
  /** Paths from the input's folder, absolute paths or `file:` URLs. */
  readonly sources: readonly (string | null)[];
  /** The text of each source. */
  readonly sourcesContent?: readonly (string | null)[];
  /** The identifiers that the mappings refer to. */
  readonly names?: readonly string[];
}

/** The source map of one build step, with the step's input texts. */
export interface StepMap {
  /** Undefined for generated text, such as the separator between joined files. */
  readonly inputs: readonly (TracedText | undefined)[];
  readonly names: readonly string[];
  readonly mappings: string | Codec.SourceMapMappings;
}

/** A position in one of a step's inputs. */
interface InputPosition {
  readonly input: TracedText | undefined;
  readonly line: number;
  readonly column: number;
}

/** The output of a build step. Its source map is computed on first use. */
export class MappedText extends TracedText {
  readonly stepMap: () => StepMap;
  #lines: Codec.SourceMapMappings | undefined;

  constructor(text: string, makeMap: () => StepMap) {
    super(text);
    this.stepMap = lazy(makeMap);
  }

  trace(offset: number): Origin | null {
    const position = this.positionAt(offset);
    const { input, line, column } = this.inputAt(position.line, position.column);
    return input?.trace(input.offsetAt(line, column)) ?? null;
  }

  /** Maps a position to the step's input, through the last segment at or before it. */
  inputAt(line: number, column: number): InputPosition {
    const { inputs, mappings } = this.stepMap();
    this.#lines ??= typeof mappings === 'string' ? codec().decode(mappings) : mappings;
    const segments = this.#lines[line] ?? [];
    let segment = segments[partitionPoint(segments, (other) => other[0] <= column) - 1];
    let back = 0;
    while (!segment && back < line) segment = this.#lines[line - ++back]?.at(-1);
    if (!segment || segment.length === 1) return { input: undefined, line, column };
    const input = inputs[segment[1]];
    // In a CopiedText, a segment with a name marks replaced text. Copied text keeps its distance from the segment.
    if (!(this instanceof CopiedText) || segment.length === 5)
      return { input, line: segment[2], column: segment[3] };
    return { input, line: segment[2] + back, column: back > 0 ? column : segment[3] + column - segment[0] };
  }
}

/** A text that was only cut and joined. Its map has a segment for each line and each cut. */
export class CopiedText extends MappedText {}

/** Whether a text came from a compiler. Its map then has a segment for each token. */
export function isCompiled(text: TracedText): text is MappedText {
  return text instanceof MappedText && !(text instanceof CopiedText);
}

/** Finds the text for an entry of a map's `sources`. */
export type SourceFinder = (name: string, content: string | null) => TracedText;

/** A filter's output together with the source map that the filter returned. */
export function withSourceMap(text: string, map: SourceMap, findSource: SourceFinder): MappedText {
  return new MappedText(text, () => ({
    inputs: map.sources.map((name, index) => findSource(name ?? '', map.sourcesContent?.[index] ?? null)),
    names: map.names ?? [],
    mappings: map.mappings,
  }));
}
