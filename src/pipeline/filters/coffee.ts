import type { Filter } from '../filter.js';
import { compileError } from '../text/location.js';
import { placeAtLine } from '../text/place.js';
import { type EngineOptions, filterBase } from './options.js';

type CoffeeError = Error & { location?: { first_line: number; first_column: number } };

interface CoffeeScript {
  compile(text: string, options: EngineOptions): { js: string; v3SourceMap: string };
}

/** Compiles `.coffee` and `.litcoffee`. The options are those of CoffeeScript, such as `bare`. */
export function coffee(options: EngineOptions = {}): Filter {
  return {
    ...filterBase('coffee', options, {}, 'to the engine'),
    accepts: ['coffee', 'litcoffee'],
    produces: 'js',
    async apply({ text, type, content: { traced }, context }) {
      const engine = await context.engine<CoffeeScript>('coffeescript', 'The filter "coffee"');
      try {
        const { js, v3SourceMap } = engine.compile(text, {
          literate: type === 'litcoffee',
          ...options,
          sourceMap: true,
        });
        return { text: js, map: v3SourceMap };
      } catch (error) {
        const { location, message } = error as CoffeeError;
        if (!location) throw error;
        throw compileError(placeAtLine(traced, location.first_line, location.first_column), message, error);
      }
    },
  };
}
