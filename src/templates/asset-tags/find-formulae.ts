import { Checksum } from '../../descriptor/checksum.js';
import type { Formula, FormulaResource } from '../../pipeline/factory/formula.js';
import { errorAt, locationAt } from '../../pipeline/text/location.js';
import { SourceText } from '../../pipeline/text/traced-text.js';
import { AssetryError } from '../../support/errors.js';
import { reportWarning } from '../../support/warnings.js';
import { readFunction, readTag } from './arguments.js';
import { type AssetCall, FAMILIES, isTagName, keyOf, TAG_NAMES } from './call.js';
import type { Word } from './words.js';

/** The code inside one `{% %}` or `{{ }}`. */
export interface TemplateBlock {
  /** False for `{{ }}`. */
  readonly isTag: boolean;
  readonly words: readonly Word[];
}

const OUTPUTS = { stylesheets: '*.css', javascripts: '*.js', image: '*' };
/** After one of these, a name is a property or a filter, as in `user.image()`. */
const NOT_A_FUNCTION = ['.', '|'];
const DEFINING_TAGS = ['macro', 'from', 'import'];

/**
 * Finds a template's asset tags and functions, and returns a formula for each: what to build, and how. It uses only the
 * engine's lexer, since its parser would refuse any tag that the app has defined.
 */
export function findFormulae(
  resource: FormulaResource,
  blocksOf: (template: SourceText) => TemplateBlock[],
): Record<string, Formula> {
  const template = new SourceText(resource.path, resource.getContent());
  if (!TAG_NAMES.some((name) => template.text.includes(name))) return {};
  const phpCall = /\bassetic_(javascripts|stylesheets|image)\(/.exec(template.text);
  if (phpCall)
    reportWarning(
      `${locationAt(template, phpCall.index)}: nothing is built for ${phpCall[0]}). Call ${phpCall[1]}() in a Twig or Nunjucks template.`,
    );
  const blocks = blocksOf(template);
  // A template may define or import a macro named "image". Calls of that are not asset functions.
  const macros = new Set(
    blocks.flatMap(({ isTag, words: [first, ...rest] }) => {
      if (!isTag || !DEFINING_TAGS.includes(first?.value ?? '')) return [];
      const names = first?.value === 'macro' ? rest.slice(0, 1) : rest;
      return names.filter(({ kind }) => kind === 'name').map(({ value }) => value);
    }),
  );

  const formulae = new Map<string, Formula>();
  const add = ({ offset }: Word, read: () => AssetCall): void => {
    try {
      const call = read();
      const { tag, inputs, filters, output, name, debug, combine } = call;
      const key = keyOf(call);
      const options = {
        output: output ?? OUTPUTS[tag],
        ...(name !== undefined && { name }),
        ...(debug !== undefined && { debug }),
      };
      const place = locationAt(template, offset);
      const id = name === undefined || formulae.has(name) ? Checksum.of(key).hex.slice(0, 12) : name;
      formulae.set(id, { inputs, filters, options, tag: { key, family: FAMILIES[tag], combine, place } });
    } catch (error) {
      throw error instanceof AssetryError ? errorAt(error.code, template, offset, error.message) : error;
    }
  };
  for (const { isTag, words } of blocks) {
    words.forEach((word, index) => {
      const { kind, value: tag } = word;
      if (kind !== 'name' || !isTagName(tag)) return;
      const [before, after] = [words[index - 1], words[index + 1]];
      const called =
        after?.kind === 'sign' && after.value === '(' && !NOT_A_FUNCTION.includes(before?.value ?? '');
      if (isTag && index === 0) add(word, () => readTag(tag, words, 1));
      else if (called && !macros.has(tag)) add(word, () => readFunction(tag, words, index + 2));
    });
  }
  return Object.fromEntries(formulae);
}
