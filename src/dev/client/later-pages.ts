// Turbo and htmx put later pages into the first page's document, which keeps its policy and its import map.
import type { Notice } from '../protocol.js';

const FILES = 'script[src], link[rel~="stylesheet" i][href]';

const IMPORT_MAP_NOTICE: Notice = {
  title: "This page's import map differs from the first page's",
  text: `Turbo and htmx keep the first page's import map, and Firefox ignores a second one. So this page's modules may not load, or may run unchecked.\n\nGive every page the same map, in assetry.config.json:\n\n  "importMap": "site"\n\nIf it has that already, name this page's modules in a bundle.`,
};

type FrameEvent = CustomEvent<{ fetchResponse?: { responseHTML?: Promise<string | undefined> } }>;

/** Knows which scripts came after the first page, and warns of a second import map and of tags that Turbo drops. */
export class LaterPages {
  /** Undefined while the first page is being parsed. */
  #firstScripts: ReadonlySet<HTMLScriptElement> | undefined;

  /** @param onOtherMap Called for an import map that differs from the first page's. */
  constructor(onOtherMap: (notice: Notice) => void, warn: (text: string) => void) {
    const onParsed = (): void => {
      this.#firstScripts = new Set(document.scripts);
      watchImportMaps(() => onOtherMap(IMPORT_MAP_NOTICE));
    };
    if (document.readyState === 'loading')
      document.addEventListener('readystatechange', onParsed, { once: true });
    else onParsed();
    document.addEventListener('turbo:frame-render', (event) => void checkFrame(event as FrameEvent, warn));
  }

  /** Whether a blocked script came after the first page, and has a nonce or an integrity as assetry's tags do. */
  hasAdded({ blockedURI, target }: SecurityPolicyViolationEvent): boolean {
    return [...document.scripts].some(
      (script) =>
        (script === target || script.src === blockedURI) &&
        this.#firstScripts?.has(script) === false &&
        (script.hasAttribute('nonce') || script.integrity !== '' || script.type === 'importmap'),
    );
  }
}

function watchImportMaps(onOther: () => void): void {
  const maps = (): string[] =>
    Array.from(document.querySelectorAll('script[type="importmap"]'), ({ textContent }) => textContent ?? '');
  const first = maps();
  new MutationObserver(() => {
    if (maps().some((text) => !first.includes(text))) onOther();
  }).observe(document.head, { childList: true });
}

/** This only warns, since Turbo may take the frame from a whole page, where other parts need those files. */
async function checkFrame({ detail }: FrameEvent, warn: (text: string) => void): Promise<void> {
  const html = (await detail.fetchResponse?.responseHTML) ?? '';
  const loaded = new Set(filesOf(document));
  const lost = filesOf(new DOMParser().parseFromString(html, 'text/html')).filter((url) => !loaded.has(url));
  if (lost.length === 0) return;
  warn(
    `Turbo keeps only what is inside a <turbo-frame>, so it dropped the tags of ${lost.join(', ')}. If the frame needs them, print them inside it, or add their bundle to the page that holds the frame.`,
  );
}

function filesOf(root: Document): string[] {
  return Array.from(
    root.querySelectorAll(FILES),
    (tag) => tag.getAttribute('src') ?? tag.getAttribute('href') ?? '',
  );
}
