import { scanLinks } from './links.js';
import { offsetsOf } from './mentions.js';
import { pathAtStart, type WrittenPath } from './written-paths.js';

/** The signs that a script loads files which no `import` spells out. A sign may come from a comment. */
export interface RunTimeSigns {
  /** Whether it finds out its own URL, or is a worker, whose relative URLs start there. */
  readonly findsItself: boolean;
  readonly addsScripts: boolean;
  readonly startsWorker: boolean;
  readonly usesWasm: boolean;
  /** Whether it calls `import()` with anything but a string. */
  readonly computesImports: boolean;
  /** The arguments of `import()` and of `new URL(…, import.meta.url)` that are no plain strings. */
  readonly computed: readonly { readonly how: 'dynamic' | 'url'; readonly path: WrittenPath }[];
}

/** Scripts also look at their own tag for a nonce or an option, and then no `.src` follows this soon. */
const NEAR = 1500;

export function runTimeSigns(text: string): RunTimeSigns {
  const has = (...words: string[]): boolean => words.some((word) => text.includes(word));
  const withScript = (call: string): boolean =>
    has(call) && has(...['"', "'", '`'].map((mark) => `${call}${mark}script${mark}`));
  const links = has('import(', 'import.meta.url') ? (scanLinks(text) ?? []) : [];
  const computed = links.flatMap(({ how, specifier, start, end }) =>
    specifier === null && (how === 'dynamic' || how === 'url')
      ? { how, path: pathAtStart(text.slice(start, end)) }
      : [],
  );
  const isWorker = has('importScripts(');
  return {
    findsItself:
      isWorker ||
      offsetsOf('currentScript', text).some((at) => text.slice(at, at + NEAR).includes('.src')) ||
      has('document.scripts') ||
      withScript('ByTagName(') ||
      withScript('querySelectorAll(') ||
      links.some(({ how, specifier }) => how === 'meta' || (how === 'url' && !specifier?.includes('.', 2))),
    addsScripts: withScript('Element('),
    startsWorker: has('Worker('),
    usesWasm: has('.wasm'),
    computesImports: computed.some(({ how }) => how === 'dynamic'),
    computed,
  };
}
