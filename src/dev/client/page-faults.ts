// Shows the failures that a browser only logs to its console: blocked scripts, files that do not load, unmapped imports.
import type { Notice } from '../protocol.js';
import type { LaterPages } from './later-pages.js';
import type { Overlay } from './overlay.js';
import { policyNotice } from './policy-fix.js';

// These match the messages of Chromium, Firefox and Safari.
const UNMAPPED =
  /resolve module specifier ["'](.+?)["']|specifier “(.+?)” was a bare|Module name, '(.+?)' does not resolve/;
const NOT_A_MODULE =
  /outside a module|Unexpected (?:token|keyword) 'export'|may only appear (?:at top level of|in) a module|await is only valid in .* modules/;
const UNDEFINED = /ReferenceError: (?:([\w$]+) is not defined|Can't find variable: ([\w$]+))/;
const FAILED_IMPORT = /dynamically imported module|Importing a module script failed/;

/**
 * @param client The URL of this script. Turbo adds its tag again with another page's nonce, and it does no harm if that is blocked.
 * @param serverKnows Whether the server has already explained a failed request of this page.
 */
export function watchPage(
  overlay: Overlay,
  client: string,
  laterPages: LaterPages,
  serverKnows: () => Promise<boolean>,
): void {
  const blocked = new Set<string>();
  /** The URLs that are fetched here, to find out why they failed. */
  const probed = new Set<string>();

  document.addEventListener('securitypolicyviolation', (event) => {
    const isOfExtension = /^(?:chrome|moz|safari-web)-extension/.test(event.sourceFile);
    if (isOfExtension || (event.effectiveDirective === 'connect-src' && probed.has(event.blockedURI))) return;
    if (event.blockedURI === client) return;
    blocked.add(event.blockedURI);
    void policyNotice(event, laterPages.hasAdded(event)).then((notice) => overlay.add(notice));
  });

  const explain = async (url: string, integrity: string, isModule: boolean): Promise<void> => {
    if ((await serverKnows()) || blocked.has(url) || (isModule && blocked.size > 0)) return;
    const suspects = [[url, integrity] as const, ...(isModule ? loadedModules() : [])];
    for (const [suspect, expected] of suspects) {
      probed.add(suspect);
      const notice = await diagnose(suspect, expected);
      if (notice) return overlay.add(notice);
    }
    const cause = isModule ? 'It, or a module that it imports, is missing' : 'It is missing';
    overlay.add({
      title: 'A file did not load',
      text: `${url} did not load. ${cause} or does not match its integrity. The browser's console says which.`,
    });
  };
  const onThrown = (message: string): void => {
    const specifier = UNMAPPED.exec(message)?.slice(1).find(Boolean);
    const name = UNDEFINED.exec(message)?.slice(1).find(Boolean);
    if (specifier) overlay.add(unmappedNotice(specifier));
    // If the name exists once the page has loaded, a later script has defined it.
    else if (name)
      addEventListener('load', () => overlay.add(name in window ? orderNotice(name) : undefinedNotice(name)));
    else if (FAILED_IMPORT.test(message)) {
      const url = /https?:\/\/\S+/.exec(message)?.[0] ?? location.href;
      void explain(url, importMapIntegrity().get(url) ?? '', true);
    }
  };

  addEventListener('unhandledrejection', ({ reason }) => onThrown(String(reason?.message)));
  addEventListener(
    'error',
    ({ target, message, filename }) => {
      if (target instanceof HTMLScriptElement && target.src && target.src !== client)
        void explain(target.src, target.integrity, target.type === 'module');
      else if (target instanceof HTMLLinkElement && target.relList.contains('stylesheet'))
        void explain(target.href, target.integrity, false);
      else if (NOT_A_MODULE.test(message)) overlay.add(classicTagNotice(filename, message));
      else if (message) onThrown(message);
    },
    true,
  );
}

function importMapIntegrity(): Map<string, string> {
  const text = document.querySelector('script[type="importmap"]')?.textContent ?? '{}';
  const entries = Object.entries<string>(JSON.parse(text).integrity ?? {});
  return new Map(entries.map(([url, integrity]) => [new URL(url, location.href).href, integrity]));
}

function loadedModules(): [url: string, integrity: string][] {
  return [...importMapIntegrity()].filter(([url]) => performance.getEntriesByName(url).length > 0);
}

/** Fetches a file to find out why it failed. Null if nothing is wrong with it, or if it cannot be fetched. */
async function diagnose(url: string, integrity: string): Promise<Notice | null> {
  const tryFetch = (options?: RequestInit): Promise<Response | null> => fetch(url, options).catch(() => null);
  const plain = await tryFetch();
  if (plain && !plain.ok)
    return {
      title: 'A file did not load',
      text: `${url} gave the status ${plain.status}. Correct the URL, or add the file.`,
    };
  if (!plain || !integrity || (await tryFetch({ integrity }))) return null;
  return {
    title: 'A file fails its integrity check',
    text: `${url} does not match its integrity, ${integrity}, so the browser refused it.\n\nRestore the file, or if you meant to change it, declare its new checksum. "npx assetry validate --site" checks the site's own files, and "npx assetry cdn --verify" those on a CDN.`,
  };
}

function classicTagNotice(url: string, message: string): Notice {
  return {
    title: 'A module is loaded as a classic script',
    text: `The browser did not run a script in ${url}:\n\n  ${message}\n\nIn a bundle, write its entry as { "src": "…", "type": "module" }. In page.script() or page.inlineScript(), pass { type: 'module' }.`,
  };
}

function orderNotice(name: string): Notice {
  return {
    title: 'A script runs before the library that it uses',
    text: `A script used "${name}" before the script that defines it had run. Tags come in the order in which they are added, and a view may render before its layout.\n\nSay what the script needs, in its bundle or in the options of page.script() or page.inlineScript():\n\n  "requires": ["NAME OF THE LIBRARY'S BUNDLE"]`,
  };
}

function undefinedNotice(name: string): Notice {
  return {
    title: 'A script uses a name that is not defined',
    text: `A script stopped as the page loaded, because "${name}" is not defined.\n\nIf it comes from a library, add that to the page, and name its bundle in the script's "requires". A library that is a module defines no global name: import it, or load its classic script. "npx assetry list" shows its files.`,
  };
}

function unmappedNotice(specifier: string): Notice {
  const spec = /^[\w@][\w@./-]*$/.test(specifier) ? specifier : 'PACKAGE';
  return {
    title: 'The import map lacks a specifier',
    text: `A module imports ${JSON.stringify(specifier)}, which this page's import map does not have. Vendor it:\n\n  npx assetry add ${spec} --module\n\nThen put the reference that this prints into a bundle's "imports", or pass it to page.imports().`,
  };
}
