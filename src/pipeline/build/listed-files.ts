import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { AssetryError, quote } from '../../support/errors.js';
import { entryType } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { nothingFound } from '../find-files.js';
import { locatedIn } from './build-setup.js';

/** The files that `build.files` or `build.templates` lists. A glob with a leading `!` removes earlier matches. */
export function listedFiles(field: 'files' | 'templates', config: Config, context: BuildContext): string[] {
  const files = new Set<string>();
  const located = (index: number, problem: AssetryError): AssetryError =>
    locatedIn(config, ['build', field, index], problem);
  /** The matches of each exclusion that removed nothing, by its index. */
  const idleExclusions = new Map<number, string[]>();

  for (const [index, glob] of config.build[field].entries()) {
    const pattern = resolve(config.root, glob.replace(/^!/, ''));
    const found = context.find(pattern);
    if (glob.startsWith('!')) {
      if (found.filter((file) => files.delete(file)).length === 0) idleExclusions.set(index, found);
      if (entryType(pattern) === 'folder')
        context.warn(located(index, excludesNothing(glob, 'folder')).message);
    } else if (found.length > 0) for (const file of found) files.add(file);
    else if (field === 'files') throw located(index, nothingFound(glob, pattern));
    // A new site may have no template yet. An asset tag that the build missed fails when it is rendered.
    else context.warn(located(index, nothingFound(glob, pattern)).message);
  }

  for (const [index, matches] of idleExclusions)
    if (matches.some((file) => files.has(file)))
      context.warn(located(index, excludesNothing(config.build[field][index] as string, 'order')).message);
  return [...files];
}

function excludesNothing(glob: string, reason: 'folder' | 'order'): AssetryError {
  const advice =
    reason === 'folder'
      ? `it is a folder. Name its files, as in ${quote(`${glob.replace(/\/$/, '')}/**`)}`
      : 'it comes before the glob that lists its files. Move it after that one';
  return new AssetryError('ERR_INVALID_SOURCE', `${quote(glob)} excludes nothing, because ${advice}.`);
}
