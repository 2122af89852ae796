import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { type Config, readConfig, requireValid } from '../config/config.js';
import { decode } from '../support/decode-text.js';
import { type Lock, withLock } from '../support/lock.js';
import { displayPath, entryType, relativePath } from '../support/paths.js';
import { rewriteFile } from '../support/rewrite-file.js';
import { commandLine } from '../support/shell.js';
import { reportWarning } from '../support/warnings.js';
import { appCode } from './app-code.js';
import { type AppStyle, appStyleOf } from './app-style.js';
import { type FoundUrl, findCdnUrls } from './cdn/find-urls.js';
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
import { projectFiles, unlessUnreadable } from './project-files.js';
import { projectFolder } from './project-folders.js';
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

/** What `init` prints as text, but leaves out of `--format json`. */
export interface InitAdvice {
  /** The path of assetry's tarball in the install command. Null if the project has assetry already. */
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
 * Adds the config, the .gitignore lines and the npm scripts that a project lacks, and returns the user's next steps.
 * @param bases The values of `--base`, which go into a new config.
 * @throws {AssetryError} `ERR_INVALID_CONFIG`, `ERR_INVALID_PACKAGE` or `ERR_WRITE_FAILED`, with nothing written.
 */
export async function initProject(
  configFile: string,
  bases: readonly string[],
  onWait: (text: string) => void,
): Promise<InitResult & { readonly advice: InitAdvice }> {
  const projectDir = projectFolder(configFile, process.cwd());
  const written = await withLock(
    projectDir,
    (lock) => writeFiles(lock, projectDir, configFile, bases),
    onWait,
  );
  const { config, pkg, scripts } = written;

  const files = projectFiles(projectDir, config);
  const manager = packageManagerOf(projectDir);
  const style = appStyleOf(pkg);
  const engines = missingEngines(pkg, config, files);
  const globs = templateGlobs(files).map((glob) => posix.join(relativePath(config.root, projectDir), glob));
  const flag = configFlag(relativePath(process.cwd(), configFile));
  const addLine = (args: readonly string[]): string =>
    commandLine([...manager.exec, 'assetry', 'add', ...args, ...flag]);
  const found = files.filter(mayHoldTags).flatMap((file) => tagsIn(join(projectDir, file)));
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
    code: appCode(style, relativePath(projectDir, configFile), globs),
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

/** assetry is not on npm, so `npm install assetry` would fail, or install someone else's package. */
function ownTarball(): string {
  const { version } = createRequire(import.meta.url)('assetry/package.json') as { version: string };
  return `./assetry-${version}.tgz`;
}

async function writeFiles(
  lock: Lock,
  projectDir: string,
  configFile: string,
  bases: readonly string[],
): Promise<Written> {
  const pkg = readPackageJson(projectDir);
  const rules = rulesFor(dirname(configFile));
  const starter = entryType(configFile) === null ? starterConfig(configFile, projectDir, bases, rules) : null;
  const config = starter?.config ?? requireValid(readConfig(configFile));
  const placeholders = starter?.placeholders ?? [];
  const ignore = gitignoreEdit(config, rules, placeholders);
  const scripts = scriptsEdit(pkg, relativePath(projectDir, configFile));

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

function tagsIn(path: string): (FoundUrl & CdnTag)[] {
  const file = displayPath(path);
  const bytes = unlessUnreadable(path, () => {
    if (statSync(path).size <= MAX_TEMPLATE_MIB * 1024 * 1024) return readFileSync(path);
    reportWarning(`${file} was not searched for CDN tags, since it is larger than ${MAX_TEMPLATE_MIB} MiB.`);
    return undefined;
  });
  return findCdnUrls(bytes ? decode(bytes).text : '').map((found) => ({ file, ...found }));
}
