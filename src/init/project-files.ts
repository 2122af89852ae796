import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, DEFAULT_BASE } from '../config/config.js';
import { isFileError, messageOf } from '../support/errors.js';
import { displayPath, entryType } from '../support/paths.js';
import { reportWarning } from '../support/warnings.js';
import { type IgnoreRule, ruleFor, rulesFor, rulesIn } from './ignore-rules.js';
import { VIEW_FOLDER } from './templates.js';

const PACKAGES = /^(?:node_modules|bower_components|jspm_packages)$/;
/** Skipped, except inside a folder of views: `views/build/status.njk` is a page. */
const NOT_SOURCES = /^(?:dist|build|out|_site|coverage|storybook-static|vendor|tests?|__tests__)$/;

/** The project's own files, as sorted relative paths. It skips packages, output, tests, and hidden or ignored files. */
export function projectFiles(projectDir: string, config: Config): string[] {
  const skipped = [
    config.build.outDir,
    join(config.root, DEFAULT_BASE),
    ...config.bases,
    ...Object.values(config.packages),
  ];

  function* walk(steps: readonly string[], rules: readonly IgnoreRule[]): Iterable<string> {
    const amongViews = steps.some((step) => VIEW_FOLDER.test(step));
    for (const entry of entriesOf(join(projectDir, ...steps))) {
      const { name } = entry;
      const path = join(projectDir, ...steps, name);
      if (name.startsWith('.') || ruleFor(rules, path, entry.isDirectory())?.ignores) continue;
      // A link to a folder is not followed, since it may lead anywhere, or in a circle.
      if (!entry.isDirectory()) {
        if (entry.isFile() || entryType(path) === 'file') yield [...steps, name].join('/');
      } else if (!PACKAGES.test(name) && !skipped.includes(path) && (amongViews || !NOT_SOURCES.test(name))) {
        yield* walk([...steps, name], [...rules, ...(unlessUnreadable(path, () => rulesIn(path)) ?? [])]);
      }
    }
  }
  return [...walk([], rulesFor(projectDir))].sort();
}

function entriesOf(folder: string): Dirent[] {
  return unlessUnreadable(folder, () => readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** Warns and goes on if a path cannot be read, as is common for a database's volume. */
export function unlessUnreadable<Result>(path: string, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (!isFileError(error)) throw error;
    reportWarning(
      `${displayPath(path)} was not searched (${messageOf(error)}). If it has templates, check its permissions.`,
    );
    return undefined;
  }
}
