import { posix } from 'node:path';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { pathOfUrl } from '../../descriptor/url.js';
import { linksOf, type Use } from './loads.js';
import type { LocalFiles } from './local-files.js';

/** Both choose a file's type by its extension alone, and jsDelivr gives `.cjs` the type `application/node`. */
const PROVIDER_TYPES = [
  { name: 'jsDelivr', host: /(?:^|\.)jsdelivr\.net$/, scripts: ['.js', '.mjs'] },
  { name: 'unpkg', host: /^(?:www\.)?unpkg\.com$/, scripts: ['.js', '.mjs', '.cjs'] },
];

/**
 * Why a known mirror of npm cannot serve a descriptor's files. Null if it can, or if the host is not known.
 * @param made The filepaths of the descriptor's generated files.
 */
export function providerFault(
  { srcurl, filepath }: Descriptor,
  made: readonly string[],
  { main, mapped, read }: LocalFiles,
): string | null {
  const { hostname, pathname } = new URL(srcurl);
  const provider = PROVIDER_TYPES.find(({ host }) => host.test(hostname));
  if (!provider) return null;
  const { name, scripts } = provider;
  const generated = made.find((other) => other === filepath) ?? made[0];
  if (generated !== undefined)
    return `${posix.basename(generated)} was made by "assetry add", and ${name} has only the package's own files`;

  const extensions: Partial<Record<Use, readonly string[]>> = {
    script: scripts,
    module: scripts,
    stylesheet: ['.css'],
    import: ['.css'],
  };
  const loads = new Map([main, ...mapped].map((load) => [load.path, load]));
  for (const load of loads.values()) {
    const file = posix.basename(load === main ? pathOfUrl(pathname) : load.path);
    if (extensions[load.use]?.includes(posix.extname(file).toLowerCase()) === false)
      return `${name} serves ${file}${load === main ? '' : ', which it loads,'} with a type that browsers refuse`;
    for (const link of linksOf(load, read))
      if (!loads.has(link.path) && extensions[link.use] && read(link.path) !== null)
        loads.set(link.path, link);
  }
  return null;
}
