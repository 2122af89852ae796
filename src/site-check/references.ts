import type { Finding } from '../check/report.js';
import type { BuildManifest } from '../config/build-manifest.js';
import type { Config } from '../config/config.js';
import { namedBy, REFERENCE_KINDS, type ReferenceRecord, reachedFrom } from '../config/references.js';
import { withPrefix } from '../descriptor/url.js';
import type { BuildContext } from '../pipeline/build-context.js';
import { subjectOf } from '../pipeline/cache/dependencies.js';
import { familyOf, typeOfPath } from '../pipeline/content.js';
import { sourceOf } from '../pipeline/text/traced-text.js';
import { displayPath } from '../support/paths.js';
import type { JsonPath, Problem } from '../support/problem.js';
import { findingsInConfig } from './findings.js';
import { resolveLink } from './served-links.js';
import type { ServedUrls } from './served-urls.js';
import { checkShippedFiles } from './shipped-files.js';
import { placesOfOutputs } from './staleness.js';

interface Built {
  readonly files: ReadonlyMap<string, unknown>;
  readonly outputs: BuildManifest['outputs'];
  readonly references: ReferenceRecord;
}

/**
 * Checks the URLs that the build left as they were, such as `url(/img/a.png)`.
 *
 * @param context Must have read the build's sources, which are searched for each URL's line.
 */
export function checkReferences(
  built: Built,
  config: Config,
  urls: ServedUrls,
  context: BuildContext,
): Finding[] {
  const { files, references } = built;
  const kinds = REFERENCE_KINDS.filter((kind) => kind !== 'libraries');
  const faults = new Map<string, { problem: Problem; file: string }>();
  const unserved: { url: string; file: string }[] = [];
  for (const file of references.keys()) {
    for (const written of namedBy(references, [file], kinds)) {
      if (files.has(written) || faults.has(written)) continue;
      const [problem] = urls.check(requestedUrl(written, file, config), ['build']);
      if (problem) faults.set(written, { problem, file });
      else if (file.endsWith('.css') && !urls.unbuiltFileAt(written)) unserved.push({ url: written, file });
    }
  }
  const stylesheets = sourcesRead(context).filter((path) => familyOf(typeOfPath(path)) === 'css');
  for (const { link, problem } of checkShippedFiles(unserved, stylesheets, config, 'built'))
    faults.set(link.url, { problem, file: link.file });

  return [...faults].flatMap(([written, { problem, file }]) => {
    const { severity, code, message } = problem;
    const places = placesOf(written, context);
    return places.length > 0
      ? places.map((place) => ({ ...place, severity, code, message }))
      : findingsInConfig(config, {
          ...problem,
          at: entryOf(file, built, config),
          message: `in the built file ${file}, ${message}`,
        });
  });
}

/** The place in the config of the source whose output is this built file, or loads it. */
function entryOf(file: string, { outputs, references }: Built, config: Config): JsonPath {
  const loads = (key: string): boolean =>
    (outputs.get(key) ?? []).some((output) =>
      reachedFrom(references, output.file, REFERENCE_KINDS).includes(file),
    );
  return [...placesOfOutputs(config)].find(([key]) => loads(key))?.[1].at ?? ['build'];
}

/** The URL that a browser requests for a relative URL in a built file. Any other URL or specifier stays as it is. */
function requestedUrl(written: string, file: string, { prefix, build }: Config): string {
  if (!/^\.\.?\//.test(written)) return written;
  return resolveLink(written, withPrefix(`${build.url}/${file}`, prefix)) ?? written;
}

function sourcesRead(context: BuildContext): string[] {
  return [...context.dependencies]
    .filter(([dependency, state]) => dependency.startsWith('file ') && state !== '')
    .map(([dependency]) => subjectOf(dependency))
    .filter(
      (path) => path.endsWith('.webmanifest') || ['js', 'css'].includes(familyOf(typeOfPath(path)) ?? ''),
    )
    .sort();
}

/** Where each source first has the URL. The manifest records no line numbers, so the text is searched. */
function placesOf(url: string, context: BuildContext): Pick<Finding, 'file' | 'line' | 'column'>[] {
  return sourcesRead(context).flatMap((path) => {
    const source = context.once(`text of ${path}`, () => sourceOf(path, context.read(path)));
    const offsets = ['()', '""', "''", '``', '  '].map(([open, close]) =>
      source.text.indexOf(open + url + close),
    );
    const offset = Math.min(...offsets.filter((found) => found >= 0));
    if (offset === Number.POSITIVE_INFINITY) return [];
    const { line, column } = source.positionAt(offset + 1);
    return { file: displayPath(path), line: line + 1, column: column + 1 };
  });
}
