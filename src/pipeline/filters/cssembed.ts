import { mimeOfFile } from '../../resource/make-resource.js';
import type { Filter } from '../filter.js';
import { edit } from '../text/splice.js';
import { stylesheetOf } from '../text/syntax.js';
import { relink, remoteTarget, requirePublishable, targetOf } from './link-target.js';
import { filterBase } from './options.js';

/** The options of the `cssembed` filter. */
export interface CssembedOptions {
  /** The size of the largest file that is embedded. The default is 32,768. */
  readonly maxBytes?: number;
  /** With true, fonts are embedded as well as images. */
  readonly fonts?: boolean;
}

/** Puts small images into the stylesheet as `data:` URLs. */
export function cssembed(options: CssembedOptions = {}): Filter {
  const base = filterBase('cssembed', options, { maxBytes: 'a number', fonts: 'true or false' }, 'refused');
  const { maxBytes = 32_768, fonts = false } = options;
  return {
    ...base,
    accepts: ['css'],
    produces: 'css',
    quick: true,
    apply({ content, context }) {
      const css = content.traced;
      const edits = stylesheetOf(css).links.flatMap((link) => {
        const local = !link.isImport && remoteTarget(css, link.start, link.url, content) === null;
        const target = local ? targetOf(link, content, context) : null;
        // Not all browsers support a fragment in a data: URL.
        if (!target || target.suffix.includes('#')) return [];
        requirePublishable(link, target, css, context);
        const mime = mimeOfFile(target.file);
        if (!mime.startsWith('image/') && !(fonts && mime.startsWith('font/'))) return [];
        const bytes = context.read(target.file);
        return bytes.length > maxBytes ? [] : relink(link, `data:${mime};base64,${bytes.toString('base64')}`);
      });
      return edit(css, edits);
    },
  };
}
