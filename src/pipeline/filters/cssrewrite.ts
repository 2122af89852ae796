import { dirname, join } from 'node:path';
import { encodePath } from '../../descriptor/url.js';
import { mapInTurn } from '../../support/in-turn.js';
import { relativePath } from '../../support/paths.js';
import type { CssLink } from '../../syntax/css/stylesheet.js';
import { folderOf } from '../apply-filters.js';
import type { Filter, FilterInput } from '../filter.js';
import { edit } from '../text/splice.js';
import { stylesheetOf } from '../text/syntax.js';
import { relink, remoteTarget, requirePublishable, targetOf } from './link-target.js';
import { filterBase } from './options.js';

/**
 * Rewrites relative `url()` values so that they work from where the stylesheet is written. In `build`, they point to
 * hashed copies. In `dump`, they point to the original files, relative to the target path.
 */
export function cssrewrite(options: Readonly<Record<string, never>> = {}): Filter {
  return {
    ...filterBase('cssrewrite', options, {}, 'refused'),
    accepts: ['css'],
    produces: 'css',
    quick: true,
    async apply(input) {
      const css = input.content.traced;
      const edits = await mapInTurn(stylesheetOf(css).links, async (link) => {
        const url = await urlFor(link, input);
        return url === null || url === link.url ? [] : [relink(link, url)];
      });
      return edit(css, edits.flat());
    },
  };
}

async function urlFor(link: CssLink, { content, context }: FilterInput): Promise<string | null> {
  const remote = remoteTarget(content.traced, link.start, link.url, content);
  const found = remote === null ? targetOf(link, content, context) : null;
  if (!found) return remote;
  const { publish, target } = context.settings;
  if (publish) {
    requirePublishable(link, found, content.traced, context);
    return (await publish(found.file, context)) + found.suffix;
  }
  const webRoot = context.settings.webRoot ?? content.facts.sourceRoot ?? context.root;
  const folder = target ? dirname(join(webRoot, target)) : folderOf(content, context);
  return encodePath(relativePath(folder, found.file)) + found.suffix;
}
