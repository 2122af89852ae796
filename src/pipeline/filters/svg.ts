import type * as Svgo from 'svgo';
import type { Filter } from '../filter.js';
import { compileError } from '../text/location.js';
import { placeAtLine } from '../text/place.js';
import { type EngineOptions, filterBase } from './options.js';

// A URL's fragment may refer to any element, so elements that look unused inside the file must stay.
const KEEP_TARGETS: Svgo.PluginConfig = {
  name: 'preset-default',
  params: { overrides: { cleanupIds: false, removeUselessDefs: false, removeHiddenElems: false } },
};

/** Minifies an SVG with svgo. The result is never larger. The options are those of svgo. */
export function svg(options: EngineOptions = {}): Filter {
  return {
    ...filterBase('svg', options, {}, 'to the engine'),
    accepts: ['svg'],
    async apply({ text, bytes, content, context }) {
      const engine = await context.engine<typeof Svgo>('svgo', 'The filter "svg"');
      try {
        const result = Buffer.from(engine.optimize(text, { plugins: [KEEP_TARGETS], ...options }).data);
        return result.length < bytes.length ? result : bytes;
      } catch (error) {
        const { reason, line, column } = error as { reason?: string; line: number; column: number };
        throw reason
          ? compileError(placeAtLine(content.traced, line - 1, Math.max(0, column - 1)), reason, error)
          : error;
      }
    },
  };
}
