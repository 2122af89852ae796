import { isAbsolute } from 'node:path';
import type Remapping from '@jridgewell/remapping';
import type { SourceMapMappings, SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { lazy } from '../../support/lazy.js';
import { remember } from '../../support/maps.js';
import { familyOf, typeOfPath } from '../content.js';
import { CopiedText, codec, isCompiled, MappedText, type StepMap } from './mapped-text.js';
import { LINE_END, SourceText, type TracedText } from './traced-text.js';

const remapping = lazy<typeof Remapping>(() => require('@jridgewell/remapping'));

type DecodedMap = StepMap & { readonly mappings: SourceMapMappings };

/** Languages that only a filter of the user's compiles, or that are listed as plain scripts or stylesheets. */
const OTHER_CODE = new Set(['es', 'es6', 'jsm', 'vue', 'svelte', 'pcss', 'postcss', 'sss', 'stylus']);

export interface MapOptions {
  /** The name of the output, for a map that no comment leads to. */
  readonly file?: string;
  /** False leaves out the text of all that is not code. Most of a JSON file may never reach the output. */
  readonly withData: boolean;
}

/** The map from a text to what was written, through all steps between. It holds the sources. */
export function writeSourceMap(
  text: TracedText,
  nameOf: (source: SourceText) => string,
  { file, withData }: MapOptions,
): string {
  const { inputs, names, mappings } = compose(isCompiled(text) ? text.stepMap() : mapOfWords(text));
  const sources = inputs as SourceText[];
  return JSON.stringify({
    version: 3,
    file,
    sources: sources.map(nameOf),
    sourcesContent: sources.map((source) => (withData || isCode(source) ? source.text : null)),
    names,
    mappings: typeof mappings === 'string' ? mappings : codec().encode(mappings),
  });
}

function isCode({ name }: SourceText): boolean {
  const isFile = isAbsolute(name);
  const type = typeOfPath(!isFile && URL.canParse(name) ? new URL(name).pathname : name);
  // A label or a URL may have no extension, and is then what its list says.
  if (type === '') return !isFile;
  return familyOf(type) === 'js' || familyOf(type) === 'css' || OTHER_CODE.has(type);
}

/** Each word and sign of a text, mapped to itself. */
function mapOfWords(input: TracedText): DecodedMap {
  const mappings: SourceMapMappings = input.text
    .split(LINE_END)
    .map((text, line) =>
      Array.from(text.matchAll(/[\w$\u0080-\uffff]+|\S/g), ({ index }) => [index, 0, line, index]),
    );
  return { inputs: [input], names: [], mappings };
}

const leadsToSources = ({ inputs }: StepMap): boolean => inputs.every((input) => input instanceof SourceText);

/** A map whose inputs are all sources. */
function compose(last: StepMap): StepMap {
  if (leadsToSources(last)) return last;
  const top = pastCopies(last);
  if (leadsToSources(top)) return top;

  // remapping resolves the names of sources as URLs, so it gets numbers instead.
  const numbered: StepMap['inputs'][number][] = [];
  const written = new Map<string, SourceText>();
  const standard = ({ inputs, names, mappings }: DecodedMap) => {
    const sources = inputs.map((input) => String(numbered.push(input) - 1));
    return { version: 3 as const, sources, names: [...names], mappings };
  };
  const { sources, names, mappings } = remapping()(standard(top), (number, loading) => {
    const input = numbered[Number(number)] as MappedText | SourceText;
    if (input instanceof MappedText) return standard(pastCopies(input.stepMap()));
    loading.source = remember(written, input.name, () => input).name;
    return null;
  });
  const inputs = sources.map((name) => written.get(name as string) as SourceText);
  return { inputs, names, mappings: mappings as string };
}

/**
 * A map that leads past cutting and joining, to sources and to what compilers made. remapping keeps a
 * column only where a map has a segment, and a segment for each word of each copy doubles the time of a build.
 */
function pastCopies({ inputs, names, mappings }: StepMap): DecodedMap {
  const lines = typeof mappings === 'string' ? codec().decode(mappings) : mappings;
  const reached = new Map<TracedText, number>();
  const nextIndex = () => reached.size;
  for (const segments of lines) {
    for (let at = 0; at < segments.length; at++) {
      const segment = segments[at] as SourceMapSegment;
      if (segment.length === 1) continue;
      let position = { input: inputs[segment[1]], line: segment[2], column: segment[3] };
      while (position.input instanceof CopiedText)
        position = position.input.inputAt(position.line, position.column);
      if (!position.input) {
        segments[at] = [segment[0]];
        continue;
      }
      segment[1] = remember(reached, position.input, nextIndex);
      segment[2] = position.line;
      segment[3] = position.column;
    }
  }
  return { inputs: [...reached.keys()], names, mappings: lines };
}
