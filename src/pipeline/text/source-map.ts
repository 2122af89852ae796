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

/** Extensions of code that has no built-in filter. */
const OTHER_CODE = new Set(['es', 'es6', 'jsm', 'vue', 'svelte', 'pcss', 'postcss', 'sss', 'stylus']);

export interface MapOptions {
  /** The output's name, for a map that no `sourceMappingURL` comment points to. */
  readonly file?: string;
  /** With false, only code gets `sourcesContent`. A JSON file may hold much that never reaches the output. */
  readonly withData: boolean;
}

/** The source map from a text back to its original sources, through all build steps. It includes their content. */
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
  // A label or URL without an extension was listed as a script or stylesheet, so it is code.
  if (type === '') return !isFile;
  return familyOf(type) === 'js' || familyOf(type) === 'css' || OTHER_CODE.has(type);
}

/** An identity map with a segment for each word and punctuation mark. */
function mapOfWords(input: TracedText): DecodedMap {
  const mappings: SourceMapMappings = input.text
    .split(LINE_END)
    .map((text, line) =>
      Array.from(text.matchAll(/[\w$\u0080-\uffff]+|\S/g), ({ index }) => [index, 0, line, index]),
    );
  return { inputs: [input], names: [], mappings };
}

const leadsToSources = ({ inputs }: StepMap): boolean => inputs.every((input) => input instanceof SourceText);

/** Composes a step's map with those of the earlier steps, until all its inputs are original sources. */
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
 * Rewrites a map to skip the steps that only cut and join. remapping could do this only if those steps' maps had a
 * segment for each word, which would double the time of a build.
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
