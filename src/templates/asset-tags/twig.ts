import type { Project } from '../../config/project.js';
import { readTag } from './arguments.js';
import { keyOf, labelOf, TAG_NAMES } from './call.js';
import { assetFunction, outputsOf, type TagOutput } from './outputs.js';
import { twigWords } from './words.js';

/** The default export of the `twig` package. */
export interface TwigEngine {
  /** Used to add the tags and functions. */
  extend(extension: never): void;
}

/** Calls `use` with Twig's internals. `TwigEngine` leaves their type open, so that it fits that of `@types/twig`. */
export function withInternals<Internals>(Twig: TwigEngine, use: (internals: Internals) => void): void {
  Twig.extend(use as never);
}

interface TwigPromise<Value> {
  then<Next>(next: (value: Value) => Next): TwigPromise<Next>;
}

interface Internals {
  readonly exports: {
    extendTag(definition: object): void;
    extendFunction(name: string, definition: (...given: unknown[]) => unknown): void;
  };
  readonly async: {
    forEach(items: readonly TagOutput[], each: (item: TagOutput) => unknown): TwigPromise<unknown>;
  };
  output(this: unknown, parts: readonly unknown[]): unknown;
}

type TwigContext = Record<string, unknown>;

interface TwigState {
  readonly template: unknown;
  parseAsync(body: unknown, context: TwigContext): TwigPromise<unknown>;
}

interface Token {
  readonly type: string;
  readonly key: string;
  readonly label: string;
  /** The tag's body. */
  readonly output: unknown;
}

/** Adds `stylesheets`, `javascripts` and `image` as tags and as functions. */
export function addTwigAssetTags(Twig: TwigEngine, project: Project): void {
  withInternals(Twig, (twig: Internals) => {
    for (const tag of TAG_NAMES) {
      twig.exports.extendFunction(tag, assetFunction(project, tag));
      twig.exports.extendTag({ type: `end${tag}`, regex: new RegExp(`^end${tag}$`), next: [], open: false });
      twig.exports.extendTag({
        type: tag,
        regex: new RegExp(`^${tag}\\b(.*)$`, 's'),
        next: [`end${tag}`],
        open: true,
        compile({ match }: { match: RegExpMatchArray }) {
          const call = readTag(tag, twigWords(match[1] ?? ''));
          return { type: tag, key: keyOf(call), label: labelOf(call) };
        },
        parse(this: TwigState, token: Token, context: TwigContext, chain: boolean) {
          const parts: unknown[] = [];
          return twig.async
            .forEach(outputsOf(project, token.key, token.label), ({ url, integrity }) =>
              this.parseAsync(token.output, { ...context, asset_url: url, asset_integrity: integrity }).then(
                (part) => parts.push(part),
              ),
            )
            .then(() => ({ chain, context, output: twig.output.call(this.template, parts) }));
        },
      });
    }
  });
}
