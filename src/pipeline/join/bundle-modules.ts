import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf, typeOfPath } from '../content.js';
import { warnOfQueries } from '../modules/import-queries.js';
import { displayName } from '../text/location.js';
import type { TracedText } from '../text/traced-text.js';
import { Bundler, entryName } from './bundler.js';

interface BundledModules {
  readonly code: TracedText;
  /** The real paths of all bundled files. */
  readonly files: ReadonlySet<string>;
}

/** Bundles modules and everything that they import into one file. An `import()` gets no chunk of its own. */
export async function bundleModules(
  entries: readonly Content[],
  options: Esbuild.BuildOptions,
  { keepExports = false, hasStandIns = false },
  context: BuildContext,
): Promise<BundledModules> {
  const bundler = new Bundler(entries, { hasStandIns }, context);
  const name = entryName(0);
  const modules = new Map([[name, bundler.entryOf(entries, keepExports)]]);
  const { metafile, files, codeOf } = await bundler.run({ entries: [name], modules, options });
  warnOfQueries(bundler, metafile, options, context);

  const outputs = Object.keys(metafile.outputs);
  const other = outputs.find((output) => !output.startsWith('assetry-entry-0.js'));
  const stylesheet = [...files].find((file) => familyOf(typeOfPath(file)) === 'css');
  if (stylesheet && (other?.includes('.css') || bundler.sources.standIns.has(stylesheet))) {
    throw new AssetryError(
      'ERR_CANNOT_JOIN',
      `${displayName(stylesheet)} is imported by a script that is built as a single file, so no tag would load the stylesheet. Remove the import, or put the script in a bundle's "js".`,
    );
  }
  if (other)
    context.warn(
      `${displayName(entries[0]?.facts.name ?? '')}: a "loader" option made esbuild emit ${other}, but only the script itself is written here. Put the script in a bundle's "js".`,
    );
  return { code: codeOf('assetry-entry-0.js'), files };
}
