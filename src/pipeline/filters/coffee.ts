import { keyOfOptions } from '../cache/filter-key.js';
import type { Filter } from '../filter.js';
import { compileError, locationAt } from '../text/location.js';
import { checkOptions, type EngineOptions } from './options.js';

interface CoffeeScript {
  compile(text: string, options: EngineOptions): { js: string; v3SourceMap: string };
}

/** Compiles `.coffee` and `.litcoffee`. The options are those of CoffeeScript, such as `bare`. */
export function coffee(options: EngineOptions = {}): Filter {
  checkOptions('coffee', options, {}, 'to the engine');
  return {
    name: 'coffee',
    accepts: ['coffee', 'litcoffee'],
    produces: 'js',
    cacheKey: keyOfOptions(options),
    apply({ text, type, content: { traced }, context }) {
      const engine = context.engine<CoffeeScript>('coffeescript', 'The filter "coffee"');
      try {
        const { js, v3SourceMap } = engine.compile(text, {
          literate: type === 'litcoffee',
          ...options,
          sourceMap: true,
        });
        return { text: js, map: v3SourceMap };
      } catch (error) {
        const { location, message } = error as Error & {
          location?: Record<'first_line' | 'first_column', number>;
        };
        if (!location) throw error;
        throw compileError(
          locationAt(traced, traced.offsetAt(location.first_line, location.first_column)),
          message,
          error,
        );
      }
    },
  };
}
