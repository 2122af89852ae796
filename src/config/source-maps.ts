import { sep } from 'node:path';

export type SourceMapMode = 'public' | 'private' | 'none';

/** Beside the config. Its name starts with a dot, so a namespace that contains it never serves it. */
export const PRIVATE_MAPS = '.assetry-maps';

/** Whether a real path lies among the private maps, of this project or another. */
export function isAmongPrivateMaps(path: string): boolean {
  return path.toLowerCase().includes(`${sep}${PRIVATE_MAPS}${sep}`);
}

/** Whether a name is one that `build` gives to a source map. */
export function isBuiltMap(name: string): boolean {
  return /-[\da-f]{12}\.(?:js|css)\.map$/i.test(name);
}

/** Whether a name is that of a public map, in a site that wants none. */
export function isWithdrawnMap(name: string, mode: SourceMapMode | null): boolean {
  return (mode === 'private' || mode === 'none') && isBuiltMap(name);
}
