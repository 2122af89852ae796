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

const providerAt = (url: string) => PROVIDER_TYPES.find(({ host }) => host.test(new URL(url).hostname));

/**
 * Why a mirror of npm cannot serve a descriptor's files, or null if it can.
 * @param made The filepaths of the descriptor's generated files.
 */
export function madeFault(url: string, { filepath }: Descriptor, made: readonly string[]): string | null {
  const provider = providerAt(url);
  const file = made.find((other) => other === filepath) ?? made[0];
  if (!provider || file === undefined) return null;
  return `${posix.basename(file)} was made by "assetry add", and ${provider.name} has only the package's own files`;
}

/** Why browsers would refuse the type that a known CDN gives this file, or one that it loads. Null otherwise. */
export function typeFault(url: string, { main, mapped, read }: LocalFiles): string | null {
  const provider = providerAt(url);
  if (!provider) return null;
  const { name, scripts } = provider;
  const extensions: Partial<Record<Use, readonly string[]>> = {
    script: scripts,
    module: scripts,
    stylesheet: ['.css'],
    import: ['.css'],
  };
  const loads = new Map([main, ...mapped].map((load) => [load.path, load]));
  for (const load of loads.values()) {
    const file = posix.basename(load === main ? pathOfUrl(new URL(url).pathname) : load.path);
    if (extensions[load.use]?.includes(posix.extname(file).toLowerCase()) === false)
      return `${name} serves ${file}${load === main ? '' : ', which it loads,'} with a type that browsers refuse`;
    for (const link of linksOf(load, read))
      if (!loads.has(link.path) && extensions[link.use] && read(link.path) !== null)
        loads.set(link.path, link);
  }
  return null;
}
