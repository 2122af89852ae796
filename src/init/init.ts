import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { type Config, readConfig, requireValid } from '../config/config.js';
import { decode } from '../support/decode-text.js';
import { type Lock, withLock } from '../support/lock.js';
import { displayPath, entryType } from '../support/paths.js';
import { rewriteFile } from '../support/rewrite-file.js';
import { reportWarning } from '../support/warnings.js';
import { appCode } from './app-code.js';
import { type AppStyle, appStyleOf } from './app-style.js';
import { findCdnUrls } from './cdn/find-urls.js';
import { type CdnTag, replacementsFor } from './cdn/replacements.js';
import { hasPackage, missingEngines } from './engines.js';
import { type FirstSteps, firstSteps } from './first-steps.js';
import { gitignoreEdit } from './gitignore.js';
import { rulesFor } from './ignore-rules.js';
import {
  configFlag,
  type PackageJson,
  readPackageJson,
  type ScriptNames,
  scriptsEdit,
} from './package-json.js';
import { installWords, packageManagerOf } from './package-manager.js';
import { projectFolder, wayFrom } from './places.js';
import { projectFiles, unlessUnreadable } from './project-files.js';
import { commandLine } from './shell.js';
import { configWarnings, starterConfig } from './starter-config.js';
import { mayHoldTags, templateGlobs } from './templates.js';

const MAX_TEMPLATE_MIB = 16;

export interface InitResult {
  /** The files that were made or added to. None on a second run. */
  readonly files: readonly {
    readonly file: string;
    readonly created: boolean;
    readonly added: readonly string[];
  }[];
  /** The command lines that install what is missing. */
  readonly install: readonly string[];
  readonly framework: AppStyle['framework'];
  /** The lines to paste into the app. */
  readonly code: string;
  readonly cdn: readonly {
    readonly command: string | null;
    readonly tags: readonly CdnTag[];
    readonly notes: readonly string[];
  }[];
  /** The command lines that build and check the site. */
  readonly run: readonly string[];
  readonly warnings: readonly string[];
}

/** What only the text for people has. */
export interface InitAdvice {
  /** The tarball that an install line names, if the project lacks assetry. */
  readonly tarball: string | null;
  /** Null once the config has bundles. */
  readonly steps: (FirstSteps & { readonly config: string; readonly add: string }) | null;
}

interface Written extends Pick<InitResult, 'files' | 'warnings'> {
  readonly config: Config;
  readonly pkg: PackageJson;
  readonly scripts: ScriptNames;
}

/**
 * Writes what a project lacks of the config, the lines of .gitignore and the scripts, and works out what is left to do.
 * @param bases The bases for a new config, where they are not the default.
 * @throws {AssetryError} `ERR_INVALID_CONFIG`, `ERR_INVALID_PACKAGE` or `ERR_WRITE_FAILED`, with nothing written.
 */
export async function initProject(
  configFile: string,
  bases: readonly string[],
  onWait: (text: string) => void,
): Promise<InitResult & { readonly advice: InitAdvice }> {
  const home = projectFolder(configFile, process.cwd());
  const written = await withLock(home, (lock) => writeFiles(lock, home, configFile, bases), onWait);
  const { config, pkg, scripts } = written;

  const files = projectFiles(home, config);
  const manager = packageManagerOf(home);
  const style = appStyleOf(pkg);
  const engines = missingEngines(pkg, config, files);
  const globs = templateGlobs(files).map((glob) => posix.join(wayFrom(config.root, home), glob));
  const flag = configFlag(wayFrom(process.cwd(), configFile));
  const addLine = (args: readonly string[]): string =>
    commandLine([...manager.exec, 'assetry', 'add', ...args, ...flag]);
  const found = files.filter(mayHoldTags).flatMap((file) => tagsIn(join(home, file)));
  const tarball = hasPackage(pkg, 'assetry') ? null : ownTarball();
  const steps = {
    ...firstSteps(pkg, config, files),
    config: displayPath(configFile),
    add: addLine(['NAME', '--save']),
  };
  return {
    files: written.files,
    install: [
      ...(tarball ? [installWords(manager, pkg, [tarball], { dev: false })] : []),
      ...(engines.length > 0 ? [installWords(manager, pkg, engines, { dev: true })] : []),
    ].map(commandLine),
    framework: style.framework,
    code: appCode(style, wayFrom(home, configFile), globs),
    cdn: replacementsFor(found).map(({ calls, ...rest }) => ({
      command: calls.map(addLine).join(' && ') || null,
      ...rest,
    })),
    run: Object.values(scripts).flatMap((name) =>
      name === null ? [] : commandLine([manager.name, 'run', name]),
    ),
    warnings: written.warnings,
    advice: { tarball, steps: config.bundles.size === 0 ? steps : null },
  };
}

/** assetry is not on npm, where its name would install nothing, or someone else's package. */
function ownTarball(): string {
  const { version } = createRequire(import.meta.url)('assetry/package.json') as { version: string };
  return `./assetry-${version}.tgz`;
}

async function writeFiles(
  lock: Lock,
  home: string,
  configFile: string,
  bases: readonly string[],
): Promise<Written> {
  const pkg = readPackageJson(home);
  const rules = rulesFor(dirname(configFile));
  const starter = entryType(configFile) === null ? starterConfig(configFile, home, bases, rules) : null;
  const config = starter?.config ?? requireValid(readConfig(configFile));
  const placeholders = starter?.placeholders ?? [];
  const ignore = gitignoreEdit(config, rules, placeholders);
  const scripts = scriptsEdit(pkg, wayFrom(home, configFile));

  const edited = [
    ...placeholders.map((path) => ({ path, bytes: Buffer.alloc(0), added: [] })),
    ...(starter ? [starter.file] : []),
    ...ignore.files,
    ...scripts.files,
  ];
  const files = edited.map(({ path, added }) => ({
    file: displayPath(path),
    created: entryType(path) === null,
    added,
  }));
  await lock.write(edited.map(({ path, bytes }) => rewriteFile(path, bytes)));
  const warnings = [...configWarnings(config, configFile, rules), ...ignore.warnings, ...scripts.warnings];
  return { config, pkg, scripts: scripts.names, files, warnings };
}

function tagsIn(path: string) {
  const file = displayPath(path);
  const bytes = unlessUnreadable(path, () => {
    if (statSync(path).size <= MAX_TEMPLATE_MIB * 1024 * 1024) return readFileSync(path);
    reportWarning(`${file} was not searched for CDN tags, since it is larger than ${MAX_TEMPLATE_MIB} MiB.`);
    return undefined;
  });
  return findCdnUrls(bytes ? decode(bytes).text : '').map((found) => ({ file, ...found }));
}
