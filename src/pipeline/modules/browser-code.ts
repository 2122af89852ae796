// The little code that the build adds to a site. It is written small, since no minifier sees it.

/**
 * A module whose default export loads stylesheets, given as pairs of name and integrity. It is done when
 * all apply. One that the page has is left alone, and one that failed is tried again by the next call.
 */
export const STYLE_LOADER = `const a={};export default s=>Promise.all(s.map(([n,integrity])=>{const href=new URL(n,import.meta.url).href;return a[n]||(a[n]=new Promise((done,fail)=>{if([...document.querySelectorAll("link[rel=stylesheet]")].some(l=>l.href==href))return done();const l=Object.assign(document.createElement("link"),{rel:"stylesheet",crossOrigin:"anonymous",integrity,href,onload:done,onerror(){delete a[n];l.remove();fail(new Error("Failed to load "+href))}});document.head.append(l)}))}));\n`;

export function relativeUrl(file: string): string {
  return JSON.stringify(`./${file}`);
}

/** A call of `import()` that first waits for these. */
export function afterwards(first: readonly string[], call: string): string {
  return [...first, call].map((step, index) => (index === 0 ? step : `.then(()=>${step})`)).join('');
}

/**
 * What follows an `import()` of CommonJS, whose chunk has only `module.exports` as its default export.
 * It gives what `import * as` would.
 * @param asNode Whether the default export stays `module.exports` even where that says `__esModule`.
 */
export function unwrapCommonJs(asNode: boolean): string {
  return `.then(({default:e})=>({__proto__:Object(e),...e,default:${asNode ? 'e' : 'e&&e.__esModule?e.default:e'}}))`;
}

/** What follows an `import()` of a wrapper from lazy-namespaces.ts. */
export const UNWRAP_NAMESPACE = '.then(m=>m.default)';

export function loadStyles(
  loader: string,
  styles: readonly (readonly [file: string, integrity: string])[],
): string {
  return `import(${relativeUrl(loader)}).then(m=>m.default(${JSON.stringify(styles)}))`;
}

/** The name of a lazy chunk that leads back to its importer, which looks it up in what `nameTable` has set. */
export function lookUpName(index: number): string {
  return `globalThis[Symbol.for(import.meta.url)][${index}]`;
}

export function nameTable(
  targets: readonly (readonly [importer: string, targets: readonly string[]])[],
): string {
  return targets
    .map(
      ([importer, files]) =>
        `globalThis[Symbol.for(new URL(${relativeUrl(importer)},import.meta.url))]=[${files.map(relativeUrl)}];\n`,
    )
    .join('');
}
