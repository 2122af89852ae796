import { readFileSync, statSync } from 'node:fs';
import { AssetryError, codeOf, isFileError } from '../../support/errors.js';
import { hasSettled, stampOf } from '../../support/file-stamp.js';
import { engineVersion } from '../../support/find-engine.js';
import { loadEngine } from '../../support/load-engine.js';
import { entryType, listFolder, realPath } from '../../support/paths.js';
import { findFiles } from '../find-files.js';
import { digestOf } from './digest.js';

interface Oxide {
  Scanner: new (options: { sources: unknown }) => { scan(): string[] };
}

/** The words in a site's files that may be Tailwind classes. `sources` is the scanner's list of sources, as JSON. */
export function scanClasses(sources: string, root: string): string[] {
  const { Scanner } = loadEngine<Oxide>('@tailwindcss/oxide', root, 'The filter "tailwind"');
  return new Scanner({ sources: JSON.parse(sources) }).scan().sort();
}

/** The kinds of dependency. Each function returns a state: a string that changes when the dependency does. */
const STATES = {
  file: (path) => (entryType(path) === 'file' ? digestOf(readFileSync(path)) : ''),
  // A new file can change what an import resolves to. Names without an extension are taken for folders, and skipped.
  folder: (path) => digestOf(String(listFolder(path).filter((name) => name.indexOf('.') > 0))),
  // A folder's real path decides which packages its files can import.
  link: (path) => realPath(path) ?? '',
  glob: (pattern) => digestOf(findFiles(pattern).join('\0')),
  // A program may be too large to hash in each build.
  program: (path) => stampOf(statSync(path)),
  engine: engineVersion,
  variable: (name) => digestOf(process.env[name] ?? ''),
  classes: (sources, root) => digestOf(scanClasses(sources, root).join(' ')),
} satisfies Record<string, (subject: string, root: string) => string>;

type DependencyKind = keyof typeof STATES;

/** A kind and its subject, such as `file /site/a.scss` or `engine sass`. */
export type Dependency = `${DependencyKind} ${string}`;

export function subjectOf(dependency: Dependency): string {
  return dependency.slice(dependency.indexOf(' ') + 1);
}

/** Empty if the subject is missing or unreadable. The step that needs it reports the error. */
export function currentState(dependency: Dependency, root: string): string {
  const kind = dependency.slice(0, dependency.indexOf(' ')) as DependencyKind;
  try {
    return STATES[kind](subjectOf(dependency), root);
  } catch (error) {
    if (isUnreadable(error) || error instanceof AssetryError) return '';
    throw error;
  }
}

export function isUnreadable(error: unknown): boolean {
  return isFileError(error) || codeOf(error) === 'ERR_FS_FILE_TOO_LARGE';
}

// File systems that keep fractions of a second update their clock at least every 16 ms.
const FINE_TICK_MS = 50;

/** A file's stamp, or an empty string if the file is so new that another write might not change the stamp. */
export function trustedStamp(dependency: Dependency): string {
  try {
    const stats =
      dependency.startsWith('file ') && statSync(subjectOf(dependency), { throwIfNoEntry: false });
    if (!stats) return '';
    const settledFinely = stats.ctimeMs % 1000 !== 0 && Date.now() - stats.ctimeMs >= FINE_TICK_MS;
    return settledFinely || hasSettled(stats) ? stampOf(stats) : '';
  } catch (error) {
    if (isFileError(error)) return '';
    throw error;
  }
}
