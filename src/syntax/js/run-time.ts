import { scanLinks } from './links.js';
import { offsetsOf } from './mentions.js';
import { pathAtStart, type WrittenPath } from './written-paths.js';

/** Signs that a script loads files that it does not import by name. A match in a comment counts too. */
export interface RunTimeSigns {
  /** Whether it looks up its own URL, or is a worker, whose relative URLs resolve against its own. */
  readonly findsItself: boolean;
  readonly addsScripts: boolean;
  readonly startsWorker: boolean;
  readonly usesWasm: boolean;
  /** Whether it calls `import()` with anything but a string. */
  readonly computesImports: boolean;
  /** The computed arguments of `import()` and `new URL(…, import.meta.url)`. */
  readonly computed: readonly { readonly how: 'dynamic' | 'url'; readonly path: WrittenPath }[];
}

/** `currentScript` counts only if `.src` follows within this many characters. Scripts also read it for a nonce. */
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
