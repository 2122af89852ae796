import { quote } from '../../support/errors.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import type { BuildContext } from '../build-context.js';
import type { TracedText } from '../text/traced-text.js';
import type { Member } from './link-graphs.js';
import { isUrl, warnAt } from './link-warnings.js';
import { mappingFor } from './mapped-import.js';

/**
 * Warns if an import is not bundled and the browser would not find it either.
 * @param owners The bundles that contain the code.
 * @returns The references, such as `npm/lit@3`, that put the specifier into the import map.
 */
export function checkExternal(
  code: TracedText,
  link: ScriptLink,
  owners: readonly Member[],
  context: BuildContext,
): string[] {
  const specifier = link.specifier as string;
  if (isUrl(specifier)) return [];
  const mappings = owners.flatMap(({ mapped }) => mappingFor(specifier, mapped) ?? []);
  const near = mappings.find(
    (mapping) => mapping.specifier !== specifier && !mapping.specifier.endsWith('/'),
  );
  const isMeant = owners.some(({ root }) => root.options.external?.length || root.options.plugins?.length);
  const warn = (problem: string): void => warnAt(code, link.start, `${quote(specifier)} ${problem}`, context);

  if (near)
    warn(
      `is not in the "imports" of ${near.reference}, so the browser cannot find it. Run "assetry add ${specifier} --module".`,
    );
  else if (mappings.length > 0 || isMeant) return [...new Set(mappings.map(({ reference }) => reference))];
  else if (specifier.startsWith('.'))
    warn('does not exist, so this import would fail. Add the file, or correct the path.');
  else
    warn(
      'is neither installed nor a vendored module of this bundle. Install it with npm, or vendor it and list its reference in the bundle\'s "imports".',
    );
  return [];
}
