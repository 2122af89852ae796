import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { quote } from '../../support/errors.js';
import { displayPath, realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { safeName } from '../file-names.js';
import type { Member } from '../modules/link-graphs.js';

/** A classic script cannot be shared: it needs a tag for its globals, and an import needs it as a module. */
export function warnOfListedAndImported(
  members: readonly Member[],
  { bundles, root }: Config,
  context: BuildContext,
): void {
  for (const [name, { js }] of bundles) {
    const own = members.find((member) => member.root.stem === safeName(name));
    const others = members.filter((member) => member !== own && member.moduleFiles.size > 0);
    const listed = js.flatMap(({ source }) =>
      source.type === 'built' && others.length > 0 ? context.find(resolve(root, source.pattern)) : [],
    );
    for (const file of listed.filter((path) => !own?.moduleFiles.has(path))) {
      const path = realPath(file) ?? file;
      const importer = own?.moduleFiles.has(path)
        ? undefined
        : others.find(({ moduleFiles }) => moduleFiles.has(path));
      if (!importer) continue;
      context.warn(
        `${displayPath(file)}:1:1: the bundle ${quote(name)} lists this classic script, and ${quote(importer.root.stem)} imports it, so it runs twice on a page with both. Give its entry "type": "module", or use its global in place of the import.`,
      );
    }
  }
}
