import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { quote } from '../../support/errors.js';
import { displayPath, realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { Member } from '../modules/link-graphs.js';

/**
 * Warns of a classic script that one bundle lists and another imports. The two cannot share one copy: the first needs a
 * plain tag so that its names are global, and the second needs a module.
 */
export function warnOfListedAndImported(
  members: readonly Member[],
  { bundles, root }: Config,
  context: BuildContext,
): void {
  for (const [name, { js }] of bundles) {
    const own = members.find((member) => member.root.name === name);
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
        `${displayPath(file)}:1:1: the bundle ${quote(name)} lists this classic script, and ${quote(importer.root.name)} imports it, so it runs twice on a page with both. Give its entry "type": "module", or use its global in place of the import.`,
      );
    }
  }
}
