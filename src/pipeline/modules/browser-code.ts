// The code that the build adds to a site. It is written in minified form, since no minifier runs on it.

/**
 * A module whose default export loads stylesheets, given as pairs of name and integrity. Its promise resolves
 * when all have loaded. It skips one that the page already links, and retries a failed one on the next call.
 */
export const STYLE_LOADER = `const a={};export default s=>Promise.all(s.map(([n,integrity])=>{const href=new URL(n,import.meta.url).href;return a[n]||(a[n]=new Promise((done,fail)=>{if([...document.querySelectorAll("link[rel=stylesheet]")].some(l=>l.href==href))return done();const l=Object.assign(document.createElement("link"),{rel:"stylesheet",crossOrigin:"anonymous",integrity,href,onload:done,onerror(){delete a[n];l.remove();fail(new Error("Failed to load "+href))}});document.head.append(l)}))}));\n`;

export function relativeUrl(file: string): string {
  return JSON.stringify(`./${file}`);
}

/** Chains a call of `import()` after the promise expressions in `first`. */
export function afterwards(first: readonly string[], call: string): string {
  return [...first, call].map((step, index) => (index === 0 ? step : `.then(()=>${step})`)).join('');
}

/**
 * The code after an `import()` of CommonJS. Such a chunk exports only `module.exports`, as its default, and this
 * turns that into what `import * as` would give.
 * @param asNode Whether `default` stays `module.exports` even if that has `__esModule`, as in Node.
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

/**
 * An expression for the name of a lazy chunk that imports its own importer. The two cannot contain each other's
 * hashed name, so the importer reads the name from a table at run time.
 */
export function lookUpName(index: number): string {
  return `globalThis[Symbol.for(import.meta.url)][${index}]`;
}

/** A module that fills the table which `lookUpName` reads. */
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
