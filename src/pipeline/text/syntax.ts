import { remember } from '../../support/maps.js';
import { type Stylesheet, scanStylesheet } from '../../syntax/css/stylesheet.js';
import { type ParsedScript, parseScript } from '../../syntax/js/script.js';
import type { SyntaxProblem } from '../../syntax/span.js';
import { compileError } from './location.js';
import { placeAt } from './place.js';
import type { TracedText } from './traced-text.js';

// Several steps need the syntax of the same text, so it is parsed once.
const stylesheets = new WeakMap<TracedText, Stylesheet>();
const scripts = new WeakMap<TracedText, ParsedScript>();

export function stylesheetOf(css: TracedText): Stylesheet {
  return remember(stylesheets, css, () => scanStylesheet(css.text));
}

export function scriptOf(script: TracedText): ParsedScript {
  return remember(scripts, script, () => parseScript(script.text));
}

/** @throws {AssetryError} `ERR_COMPILE_FAILED` */
export function requireValidStylesheet(css: TracedText): Stylesheet {
  refuse(css, stylesheetOf(css).error);
  return stylesheetOf(css);
}

/** @throws {AssetryError} `ERR_COMPILE_FAILED` */
export function requireValidScript(script: TracedText): void {
  refuse(script, scriptOf(script).error);
}

function refuse(text: TracedText, problem: SyntaxProblem | null): void {
  if (problem) throw compileError(placeAt(text, problem.offset), problem.message);
}
