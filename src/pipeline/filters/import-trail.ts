import { dirname } from 'node:path';
import { importedAt, type Place, placeAt, withChain } from '../text/place.js';
import type { SourceText, TracedText } from '../text/traced-text.js';

/** Tracks which file imported which, for error messages. Less and Tailwind report only the importer's folder. */
export class ImportTrail {
  /** In the order of loading, the entry first. */
  readonly texts = new Map<string, TracedText>();

  constructor(file: string, entry: TracedText) {
    this.texts.set(file, entry);
  }

  /** Notes that a file in `folder` imports a source as `name`. */
  add(source: SourceText, name: string, folder: string): void {
    if (this.texts.has(source.name)) return;
    const earlier = this.texts.size;
    this.texts.set(
      source.name,
      withChain(source, () => {
        const texts = [...this.texts].slice(0, earlier);
        const place = importOf(
          name,
          texts.filter(([file]) => dirname(file) === folder),
        );
        // A computed name is not found in any file.
        return place
          ? importedAt(place)
          : texts.slice(0, 1).map(([file]) => ({ how: 'reached from', name: file }));
      }),
    );
  }
}

function importOf(name: string, texts: readonly [string, TracedText][]): Place | null {
  for (const [, traced] of texts) {
    const { text } = traced;
    for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
      const rule = text.lastIndexOf('@import', at);
      const isWhole = `"'(`.includes(text.charAt(at - 1)) && `"')`.includes(text.charAt(at + name.length));
      if (rule < 0 || !isWhole || text.slice(rule, at).includes(';')) continue;
      const before = text.slice(text.lastIndexOf('\n', rule) + 1, rule).trim();
      if (!before.endsWith('//') && !before.endsWith('/*')) return placeAt(traced, rule);
    }
  }
  return null;
}
