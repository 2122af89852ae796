import { placesMentioning } from '../../syntax/js/mentions.js';
import { declarationOf, isWritten, stepsOf } from '../../syntax/js/names.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import type { Filter } from '../filter.js';
import { edit } from '../text/splice.js';
import type { TracedText } from '../text/traced-text.js';

const NODE_ENV = 'process.env.NODE_ENV';

/**
 * A quick test that may be true needlessly. Only `build` has a mode to put in, so it is always false for
 * `asset.dump()`.
 */
export function mayReadNodeEnv({ traced: { text } }: Content, context: BuildContext): boolean {
  return context.settings.debug !== undefined && text.includes('NODE_ENV') && text.includes('process');
}

/**
 * Replaces `process.env.NODE_ENV` in a classic script with the build's mode. This works without esbuild.
 * @param filters All filters of the source. Their `define` option applies even if they do not run on this
 * script.
 */
export function withNodeEnv(
  script: TracedText,
  filters: readonly Filter[],
  context: BuildContext,
): TracedText {
  const defined: Record<string, string> = Object.assign(
    {},
    ...filters.map(({ esbuild }) => esbuild?.options.define),
  );
  const whole = defined['process.env'] ?? (defined.process && `(${defined.process}).env`);
  const mode = context.settings.debug ? '"development"' : '"production"';
  // `Object(…)` and not bare brackets, which would continue a previous line that has no semicolon.
  const instead = defined[NODE_ENV] ?? (whole ? `Object(${whole}).NODE_ENV` : mode);
  const reads = placesMentioning(script.text, ['process'], false).filter(
    (place) =>
      place.node.type === 'MemberExpression' &&
      stepsOf(place.node).join('.') === NODE_ENV &&
      !isWritten(place) &&
      !declarationOf('process', place),
  );
  return edit(
    script,
    reads.map(({ node: { start, end } }) => ({ start, end, instead })),
  );
}
