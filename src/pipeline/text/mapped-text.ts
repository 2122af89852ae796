import { lazy } from '../../support/lazy.js';
import { Segments } from './segments.js';
import { type Origin, TracedText } from './traced-text.js';

/** A source map of version 3. */
export interface SourceMap {
  readonly mappings: string;
  /** Paths from the input's folder, absolute paths or `file:` URLs. */
  readonly sources: readonly (string | null)[];
  readonly sourcesContent?: readonly (string | null)[];
  readonly names?: readonly string[];
}

/** The map of one step, with the texts that went into it. */
interface StepMap {
  readonly inputs: readonly TracedText[];
  readonly names: readonly string[];
  readonly mappings: string;
}

/** A text that a compiler made from others. Its map is read only when something asks. */
export class MappedText extends TracedText {
  readonly stepMap: () => StepMap;
  readonly segments = lazy(() => new Segments(this.stepMap().mappings));

  constructor(text: string, makeMap: () => StepMap) {
    super(text);
    this.stepMap = lazy(makeMap);
  }

  trace(offset: number): Origin | null {
    const { line, column } = this.positionAt(offset);
    const index = this.segments().indexAt(line, column);
    if (index < 0) return null;
    const { source, sourceLine, sourceColumn } = this.segments().at(index);
    const input = this.stepMap().inputs[source];
    return input?.trace(input.offsetAt(sourceLine, sourceColumn)) ?? null;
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
