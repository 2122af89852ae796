import { remember } from '../../support/maps.js';
import { MappedText } from './mapped-text.js';
import { SegmentWriter } from './segments.js';
import { CopiedText } from './splice.js';
import { SourceText, type TracedText } from './traced-text.js';

interface ComposedMap {
  readonly sources: readonly SourceText[];
  readonly names: readonly string[];
  readonly mappings: readonly Buffer[];
}

/** The map from a text to what was written, through all steps between. It holds the sources. */
export function writeSourceMap(text: TracedText, nameOf: (source: SourceText) => string): Buffer {
  const { sources, names, mappings } = compose(text);
  // In pieces, since as one string it would take several times the room of the sources on the heap.
  return Buffer.concat([
    Buffer.from(`{"version":3,"sources":${JSON.stringify(sources.map(nameOf))},"sourcesContent":[`),
    ...sources.flatMap((source, index) => [
      Buffer.from(index > 0 ? ',' : ''),
      Buffer.from(JSON.stringify(source.text)),
    ]),
    Buffer.from(`],"names":${JSON.stringify(names)},"mappings":"`),
    ...mappings,
    Buffer.from('"}'),
  ]);
}

function compose(text: TracedText): ComposedMap {
  const composer = new Composer();
  if (!(text instanceof MappedText)) {
    // Text that no compiler made gets a segment for each word and sign.
    for (const { index } of text.text.matchAll(/[\w$\u0080-\uffff]+|\S/g)) {
      const { line, column } = text.positionAt(index);
      composer.add(line, column, text, index, undefined);
    }
    return composer.result();
  }

  const { inputs, names, mappings } = text.stepMap();
  if (inputs.every((input) => input instanceof SourceText))
    return { sources: inputs, names, mappings: [Buffer.from(JSON.stringify(mappings)).subarray(1, -1)] };
  const segments = text.segments();
  for (let line = 0, index = 0; line < segments.lines; line++) {
    for (; index < segments.startOf(line + 1); index++) {
      const { column, source, sourceLine, sourceColumn, name } = segments.at(index);
      const input = inputs[source];
      composer.add(line, column, input, input?.offsetAt(sourceLine, sourceColumn) ?? 0, names[name]);
    }
  }
  return composer.result();
}

/** Follows one place at a time back to its source, so that no map of a step between has to be made. */
class Composer {
  readonly #writer = new SegmentWriter();
  readonly #sources: SourceText[] = [];
  readonly #sourceIndexes = new Map<string, number>();
  readonly #names = new Map<string, number>();

  add(
    line: number,
    column: number,
    from: TracedText | undefined,
    at: number,
    called: string | undefined,
  ): void {
    let input = from;
    let offset = at;
    let name = called;
    while (input instanceof CopiedText || input instanceof MappedText) {
      if (input instanceof CopiedText) {
        const place = input.inputAt(offset);
        input = place?.input;
        offset = place?.offset ?? 0;
        continue;
      }
      const position = input.positionAt(offset);
      const segments = input.segments();
      const index = segments.indexAt(position.line, position.column);
      if (index < segments.startOf(position.line)) return;
      const segment = segments.at(index);
      const { inputs, names } = input.stepMap();
      name = names[segment.name] ?? name;
      input = inputs[segment.source];
      offset = input?.offsetAt(segment.sourceLine, segment.sourceColumn) ?? 0;
    }
    const written = input as SourceText | undefined;
    const position = written?.positionAt(offset);
    this.#writer.add(line, {
      column,
      source: written
        ? remember(this.#sourceIndexes, written.name, () => this.#sources.push(written) - 1)
        : -1,
      sourceLine: position?.line ?? 0,
      sourceColumn: position?.column ?? 0,
      name: written && name ? remember(this.#names, name, () => this.#names.size) : -1,
    });
  }

  result(): ComposedMap {
    return { sources: this.#sources, names: [...this.#names.keys()], mappings: this.#writer.chunks() };
  }
}
