import { join } from 'node:path';
import { entryType, listFolder, realPath } from '../../support/paths.js';

export interface Found {
  /** From the folder that was walked, with forward slashes. */
  readonly name: string;
  /** `barred` is anything that must not be public: a dot file, a link that is broken or leads out, or a device. */
  readonly type: 'file' | 'barred';
}

/** Every file below a folder, through links that `isInside` accepts, without going round in circles. */
export function* walk(
  folder: string,
  isInside: (path: string) => boolean,
  above: readonly string[] = [],
): Generator<Found> {
  const real = realPath(folder);
  if (real === null || above.includes(real)) return;
  for (const name of listFolder(folder)) {
    const path = join(folder, name);
    const type = name.startsWith('.') || !isInside(path) ? null : entryType(path);
    if (type !== 'folder') yield { name, type: type ?? 'barred' };
    else
      for (const inner of walk(path, isInside, [...above, real]))
        yield { ...inner, name: `${name}/${inner.name}` };
  }
}
