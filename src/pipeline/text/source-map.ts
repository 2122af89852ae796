import type Remapping from '@jridgewell/remapping';
import { lazy } from '../../support/lazy.js';
import { remember } from '../../support/maps.js';
import { codec, MappedText } from './mapped-text.js';
import { splice } from './splice.js';
import { SourceText, type TracedText } from './traced-text.js';

const remapping = lazy<typeof Remapping>(() => require('@jridgewell/remapping'));

interface ComposedMap {
  readonly sources: readonly SourceText[];
  readonly names: readonly string[];
  readonly mappings: unknown;
}

/** The map from a text to what was written, through all steps between. It holds the sources. */
export function writeSourceMap(text: TracedText, nameOf: (source: SourceText) => string): string {
  // A source that no step changed gets the map of a step that adds nothing.
  const { sources, names, mappings } = compose(
    text instanceof MappedText ? text : (splice([text, '']) as MappedText),
  );
  const sourcesContent = sources.map((source) => source.text);
  return JSON.stringify({ version: 3, sources: sources.map(nameOf), sourcesContent, names, mappings });
}

function compose(text: MappedText): ComposedMap {
  // Where one step led from the sources to the text, its own map is the answer.
  const { inputs, names, mappings } = text.map();
  if (inputs.every((input) => input instanceof SourceText) && new Set(inputs).size === inputs.length)
    return {
      sources: inputs,
      names,
      mappings: typeof mappings === 'string' ? mappings : codec().encode(mappings),
    };

  // remapping resolves the names of sources as URLs, so it gets numbers instead.
  const numbered: TracedText[] = [];
  const written = new Map<string, SourceText>();
  const mapOf = (step: MappedText) => ({
    version: 3 as const,
    sources: step.map().inputs.map((input) => String(numbered.push(input) - 1)),
    names: [...step.map().names],
    mappings: step.segments,
  });
  const map = remapping()(mapOf(text), (number, loading) => {
    const input = numbered[Number(number)];
    if (input instanceof MappedText) return mapOf(input);
    if (input instanceof SourceText) remember(written, input.name, () => input);
    // Without a name, its segments lead nowhere.
    loading.source = input instanceof SourceText ? input.name : '';
    return null;
  });
  return { ...map, sources: map.sources.map((name) => written.get(name as string) as SourceText) };
}
