import { listOf } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { kindOfPath } from '../select/conventions.js';
import { linkedFile, moduleGraph } from '../select/module-graph.js';
import { scriptAt } from '../select/script-format.js';
import { type Built, buildEntries, entryId, type Job } from './build.js';
import type { Conversion } from './conversion.js';
import { joinEntries } from './join.js';
import { virtualPath } from './resolver.js';
import { computedRequires, missingModulesIn, nodeUsesIn, stylesheetsIn } from './unsupported-code.js';

/**
 * Generates a module for each entry that can run in a browser, and adds the files to the package.
 * @param wanted The specifiers that were asked for. Only these get warnings.
 */
export async function convertPackage(
  job: Job,
  wanted: readonly string[],
  joins: boolean,
): Promise<Conversion> {
  const { pkg, esbuild } = job.workspace;
  const faults = new Map<string, string>();
  const apart = await buildLoadable(job, faults);
  const built = apart && joins ? await joinEntries(job, apart) : apart;
  const byFile = <Value>(lookUp: (file: string) => Value | undefined): Map<string, Value> =>
    new Map(
      [...job.entries].flatMap(([specifier, file]) => {
        const value = lookUp(file);
        return value === undefined ? [] : [[specifier, value] as const];
      }),
    );
  if (!apart || !built || typeof built === 'string') {
    const fault = typeof built === 'string' ? built : undefined;
    return {
      modules: new Map(),
      faults: byFile((file) => faults.get(file) ?? fault),
      linked: [],
      stylesheets: [],
      warnings: [],
    };
  }

  const sources = new Map([...built.entries].map(([file, { path }]) => [path, file]));
  for (const [path, { text, inputs }] of built.files) {
    const from = new Set([sources.get(path) ?? [], inputs.filter((input) => pkg.has(input))].flat());
    pkg.make(path, text, { by: `esbuild@${esbuild.version}`, from: [...from].sort() });
  }
  const modules = byFile((source) => {
    const path = built.entries.get(source)?.path;
    return path === undefined ? undefined : { path, source };
  });

  const wantedModules = wanted.flatMap((specifier) => modules.get(specifier) ?? []);
  const wantedFiles = wantedModules.map(({ source }) => source);
  const reached = postOrder(
    wantedFiles.map(entryId),
    (input) => apart.inputs[input]?.imports.map(({ path }) => path) ?? [],
  );
  const stylesheets = stylesheetsIn(built).filter((input) => reached.includes(input));
  const foreignStyles = stylesheets.flatMap((input) => virtualPath('stylesheet', input) ?? []);
  const absent = missingModulesIn(pkg, apart).filter(({ reaches }) =>
    reaches.some((file) => wantedFiles.includes(file)),
  );
  const loaded = new Set(wantedModules.flatMap(({ path }) => [...moduleGraph(pkg, path).files]));
  const uses = [...new Set([...loaded].flatMap((path) => nodeUsesIn(built.files.get(path)?.text ?? '')))];
  return {
    modules,
    faults: byFile((file) => faults.get(file)),
    linked: linkedFrom(job, built),
    stylesheets: stylesheets.filter((input) => pkg.has(input)),
    warnings: [
      ...absent.map(({ cause }) => `${cause}. Code that uses it will throw in a browser.`),
      ...(uses.length > 0
        ? [`its code uses Node's ${listOf(uses)}, which browsers lack. That code will throw if it runs.`]
        : []),
      ...computedRequires(pkg, built, reached).map(
        (path) => `${path} calls require() with a computed name. That call will throw in a browser.`,
      ),
      ...foreignStyles.map(
        (specifier) =>
          `its code imports the stylesheet ${specifier}. Add that stylesheet too, and put it on the page.`,
      ),
    ],
  };
}

/** Builds the entries that esbuild accepts and that can run. Records in `faults` why each other one was dropped. */
async function buildLoadable(job: Job, faults: Map<string, string>): Promise<Built | null> {
  for (;;) {
    const files = [...new Set(job.entries.values())].filter((file) => !faults.has(file));
    if (files.length === 0) return null;
    const known = faults.size;
    const built = await buildEntries(job, files);
    if (typeof built === 'string') {
      for (const file of files.length > 1 ? files : []) {
        const alone = await buildEntries(job, [file]);
        if (typeof alone === 'string') faults.set(file, alone);
      }
      if (faults.size === known) for (const file of files) faults.set(file, built);
      continue;
    }
    for (const { cause, stops } of missingModulesIn(job.workspace.pkg, built))
      for (const file of stops) if (!faults.has(file)) faults.set(file, cause);
    if (faults.size === known) return built;
  }
}

function linkedFrom({ workspace: { pkg } }: Job, { inputs }: Built): string[] {
  return Object.keys(inputs)
    .filter(
      (path) => pkg.has(path) && kindOfPath(path) === 'js' && pkg.text(path).includes('import.meta.url'),
    )
    .flatMap((path) =>
      scriptAt(pkg, path).imports.flatMap(
        ({ how, specifier }) => (how === 'url' && linkedFile(pkg, path, specifier)) || [],
      ),
    )
    .flatMap((file) => [...moduleGraph(pkg, file).files]);
}
