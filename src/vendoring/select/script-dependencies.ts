import { remember } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import { globalsUsed } from '../../syntax/js/global-use.js';
import { offsetsOf } from '../../syntax/js/mentions.js';
import type { NpmPackage } from '../package/npm-package.js';
import { rangeBeforeJquery4 } from './jquery-range.js';
import { scriptAt } from './script-format.js';

/** The other packages that a classic script uses. */
interface ScriptDependencies {
  /** What its wrapper names, and the declared dependencies whose globals it reads. */
  readonly specifiers: readonly string[];
  /** Whether it cannot do without the global `jQuery`, although package.json does not say so. */
  readonly assumesJquery: boolean;
  /** Set if the script calls a function that jQuery 4 has removed, and package.json sets no upper limit. */
  readonly jqueryRange: string | undefined;
}

/** The globals that do not follow from their package's name. */
const GLOBALS = new Map([
  ['jquery', ['jQuery', '$']],
  ['lodash', ['_']],
  ['underscore', ['_']],
  ['leaflet', ['L']],
  ['react-dom', ['ReactDOM']],
  ['@popperjs/core', ['Popper']],
  ['datatables.net', ['DataTable']],
  ['highlight.js', ['hljs']],
  ['knockout', ['ko']],
  ['codemirror', ['CodeMirror']],
]);
// A larger script is a bundle that has its dependencies inside, and parsing it would be most of the cost of adding it.
const LARGEST_PLUGIN = 512 * 1024;

const known = new WeakMap<NpmPackage, Map<string, ScriptDependencies>>();

export function scriptDependencies(pkg: NpmPackage, path: string): ScriptDependencies {
  const scripts = remember(known, pkg, () => new Map());
  return remember(scripts, path, () => search(pkg, path));
}

function search(pkg: NpmPackage, path: string): ScriptDependencies {
  const { named: written, mentionsJquery } = scriptAt(pkg, path);
  const inWrapper = written.filter(
    (specifier) =>
      !/^(?:[./]|(?:exports|module|require)$)/.test(specifier) && packageOf(specifier) !== pkg.name,
  );
  const named = inWrapper.map(packageOf);
  const declared = [...new Set(pkg.dependencyNames())];
  const candidates = declared.filter((name) => !named.includes(name));
  const mayAssumeJquery = mentionsJquery && ![pkg.name, ...declared, ...named].includes('jquery');
  const isRead =
    pkg.size(path) <= LARGEST_PLUGIN &&
    (candidates.length > 0 || mayAssumeJquery || named.includes('jquery'));
  const text = isRead ? pkg.text(path) : '';
  // A core that is a plain dependency is bundled into the script, which defines the global itself. So only peers count.
  const peers = pkg.dependencyNames(['peerDependencies']);
  const globals = new Map(
    candidates.map((name) => [
      name,
      [...globalsOf(name), ...(peers.includes(name) ? scopeGlobals(name, text) : [])],
    ]),
  );
  const words = new Set([...[...globals.values()].flat(), ...(mayAssumeJquery ? ['jQuery'] : [])]);

  const uses = globalsUsed(
    text,
    [...words].filter((word) => mayBeGlobal(text, word)),
  );
  const used = candidates.filter((name) => globals.get(name)?.some((word) => uses.has(word)));
  const assumesJquery = mayAssumeJquery && uses.get('jQuery') === 'needed';
  return {
    specifiers: [...inWrapper, ...used],
    assumesJquery,
    jqueryRange:
      assumesJquery || [...named, ...used].includes('jquery') ? rangeBeforeJquery4(pkg, text) : undefined,
  };
}

/** For `video.js`: `video`, `Video`, `VIDEO`, `videojs` and so on. */
function globalsOf(name: string): string[] {
  const own = name.slice(name.lastIndexOf('/') + 1);
  const spellings = [own, own.replace(/(?<=.)[.-]?js$/, '')].flatMap((text) => {
    const camel = text.replace(/[._-]+(.?)/g, (_, first: string) => first.toUpperCase());
    return [camel, camel.toLowerCase(), camel.toUpperCase(), camel.charAt(0).toUpperCase() + camel.slice(1)];
  });
  return GLOBALS.get(name) ?? spellings;
}

/**
 * A scope's `core` package may name its global after the scope: `@fullcalendar/core` is `FullCalendar`. This finds the
 * spellings that the script has. The parser then decides whether one is a global.
 */
function scopeGlobals(name: string, text: string): string[] {
  const scope = /^@([\w-]+)\/core$/.exec(name)?.[1]?.replaceAll('-', '');
  return scope ? [...new Set(text.match(new RegExp(scope, 'gi')))] : [];
}

/** Whether the word stands alone somewhere. Where it does not, the script need not be parsed. */
function mayBeGlobal(text: string, word: string): boolean {
  return offsetsOf(word, text).some(
    (at) => !/[\w$"']/.test(text.charAt(at - 1) + text.charAt(at + word.length)),
  );
}
