import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Config, DEFAULT_BASE, parseConfig } from '../config/config.js';
import { packagePlaces } from '../support/node-packages.js';
import { displayPath, entryType, listFolder, pathWithin, relativePath } from '../support/paths.js';
import type { EditedFile } from './edit.js';
import { type IgnoreRule, ignoresContent, ruleFor, rulesIn } from './ignore-rules.js';

/** Not `build` or `dist`, which other tools fill and empty. */
const OUT_DIR = 'assetry-build';
const PLACEHOLDER = '.gitkeep';
/** Folders whose name says that they are public. */
const STATIC_FOLDERS = ['public', 'static'];

interface StarterConfig {
  readonly config: Config;
  readonly file: EditedFile;
  /** git keeps no empty folder, so without these a fresh clone would lack folders that the config names. */
  readonly placeholders: readonly string[];
}

/** @param projectDir The folder of package.json. */
export function starterConfig(
  path: string,
  projectDir: string,
  bases: readonly string[],
  rules: readonly IgnoreRule[],
): StarterConfig {
  const root = dirname(path);
  const installed = packagePlaces('assetry', projectDir).find((place) => entryType(place) === 'folder');
  const schema = join(installed ?? join(projectDir, 'node_modules/assetry'), 'schemas/config.schema.json');
  const dir = staticFolder(root, rules);
  const base = bases.map((folder) => relativePath(root, folder));
  const text = [
    '{',
    `  "$schema": ${JSON.stringify(relativePath(root, schema))},`,
    ...(base.length > 0 ? [`  "base": ${JSON.stringify(base.length > 1 ? base : base[0])},`] : []),
    '  "namespaces": {',
    `    "APP": { "url": "/app", "dir": "${dir}", "fingerprint": true }`,
    '  },',
    `  "build": { "outDir": "${freeName(root, OUT_DIR, isUnused)}", "url": "/build", "sourceMaps": "private" },`,
    '  "bundles": {}',
    '}\n',
  ].join('\n');
  return {
    config: parseConfig(JSON.parse(text), root),
    file: { path, bytes: Buffer.from(text), added: [] },
    placeholders: [join(root, dir), ...bases]
      .filter((folder) => !survivesClone(folder, rules))
      .map((folder) => join(folder, PLACEHOLDER)),
  };
}

/** Picks the namespace's folder. One that git ignores, such as a site generator's `public`, would be missing in a clone. */
function staticFolder(root: string, rules: readonly IgnoreRule[]): string {
  const isCommitted = (path: string): boolean => entryType(path) !== 'file' && !ignoresContent(rules, path);
  const usable = STATIC_FOLDERS.filter((name) => isCommitted(join(root, name)));
  return (
    usable.find((name) => entryType(join(root, name))) ??
    usable[0] ??
    freeName(root, 'assetry-public', isUnused)
  );
}

/** Whether a folder has a file that git will keep. */
function survivesClone(folder: string, rules: readonly IgnoreRule[]): boolean {
  if (entryType(folder) !== 'folder') return false;
  const inside = [...rules, ...rulesIn(folder)];
  return readdirSync(folder, { withFileTypes: true }).some((entry) => {
    const path = join(folder, entry.name);
    const isPlaceholder = entry.name === PLACEHOLDER;
    if (!isPlaceholder && ruleFor(inside, path, entry.isDirectory())?.ignores) return false;
    return !entry.isDirectory() || survivesClone(path, inside);
  });
}

function isEmptyFolder(folder: string): boolean {
  return listFolder(folder).length === 0;
}

/** Whether a path is free for `init`: missing, empty, or the folder of an earlier build. */
function isUnused(path: string): boolean {
  return (
    entryType(path) !== 'file' && (isEmptyFolder(path) || entryType(join(path, 'manifest.json')) !== null)
  );
}

function freeName(root: string, name: string, isFree: (path: string) => boolean): string {
  let candidate = name;
  for (let count = 2; !isFree(join(root, candidate)); count++) candidate = `${name}-${count}`;
  return candidate;
}

/** Warns of unsafe settings in a config or in .gitignore, which `init` leaves for the user to change. */
export function configWarnings(config: Config, path: string, rules: readonly IgnoreRule[]): string[] {
  const { root, build, namespaces, bases } = config;
  const file = displayPath(path);
  const [base = join(root, DEFAULT_BASE)] = bases;
  const publicParent = STATIC_FOLDERS.find((name) => pathWithin(join(root, name), build.outDir) !== null);
  return [
    build.sourceMaps === null &&
      `${file} leaves source maps public, with the text of your sources. Add "sourceMaps": "private" to "build".`,
    publicParent &&
      `${file} builds into ${displayPath(build.outDir)}, where express.static('${publicParent}') would serve the manifest and unchecked files. Set "outDir": "${OUT_DIR}" in "build".`,
    ...[...namespaces.values()].map(
      ({ name, dir }) =>
        dir !== null &&
        isEmptyFolder(dir) &&
        !ignoresContent(rules, dir) &&
        `${file} gives the namespace ${name} the folder ${displayPath(dir)}, which has no files and so will be missing from a clone. Put a file named .gitkeep into it.`,
    ),
    ignoresContent(rules, base) &&
      `git ignores ${displayPath(base)}, so a clone would lack the packages that "assetry add" puts there. Take that rule out of .gitignore, or name another "base" in ${file}.`,
  ].filter((warning) => typeof warning === 'string');
}
