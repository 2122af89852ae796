import { join, resolve } from 'node:path';
import { quote } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { blocksOf, type CssImport, parseImport } from '../../syntax/css/import-rule.js';
import { cssString, type Statement } from '../../syntax/css/stylesheet.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf, typeOfPath } from '../content.js';
import type { Filter } from '../filter.js';
import { type Preamble, type Replacement, statementLine, withoutPreamble } from '../join/stylesheets.js';
import { errorAt } from '../text/location.js';
import { importedAt, placeAt, withChain } from '../text/place.js';
import { splice } from '../text/splice.js';
import { requireValidStylesheet, stylesheetOf } from '../text/syntax.js';
import type { SourceText, TracedText } from '../text/traced-text.js';
import { missingFile, remoteTarget, startFolders } from './link-target.js';
import { filterBase } from './options.js';
import { cssRules, findInPackages, firstFound, oneNamePerFile } from './package-files.js';

/**
 * Replaces each `@import` of a local stylesheet with its content, and keeps its conditions, such as a media query.
 * Other imports move to the top.
 */
export function cssimport(options: Readonly<Record<string, never>> = {}): Filter {
  return {
    ...filterBase('cssimport', options, {}, 'refused'),
    accepts: ['css'],
    produces: 'css',
    quick: true,
    apply({ content, context }) {
      const css = content.traced;
      if (!stylesheetOf(css).statements.some(({ name }) => name === 'import')) return css.text;
      const { preamble, body } = new Importer(content, context).inline(css, [content.facts.name], []);
      return splice([...preamble.imports, ...preamble.namespaces, body]);
    },
  };
}

const MAX_DEPTH = 100;
// A file with layers is inlined at every import, so a few files that each import the next twice grow exponentially.
const MAX_IMPORTS = 20_000;

interface Inlined {
  readonly preamble: Preamble;
  readonly body: TracedText;
}

class Importer {
  // The files inlined so far, with their conditions. Files with layers are left out: a layer's first mention ranks it.
  readonly #placed = new Set<string>();
  // A file that is imported many times is decoded and scanned once, and its imports are resolved once.
  readonly #targets = new Map<Statement, string>();
  readonly #sources = new Map<string, SourceText>();
  readonly #nameOf: (file: string) => string;
  #count = 0;

  constructor(
    readonly entry: Content,
    readonly context: BuildContext,
  ) {
    this.#nameOf = oneNamePerFile(context);
  }

  /** Works from the last import to the first. If a file is imported twice, only the last copy decides the cascade. */
  inline(css: TracedText, ancestors: readonly string[], conditions: readonly string[]): Inlined {
    const imports = requireValidStylesheet(css).statements.filter(({ name }) => name === 'import');
    const done = new Map(
      imports.reverse().map((statement) => [statement, this.#follow(css, statement, ancestors, conditions)]),
    );
    const preamble: Preamble = { imports: [], namespaces: [] };
    const body = withoutPreamble(css, preamble, (statement) => done.get(statement) as Replacement);
    return { preamble, body };
  }

  #follow(
    css: TracedText,
    statement: Statement,
    ancestors: readonly string[],
    outer: readonly string[],
  ): Replacement {
    const rule = parseImport(css.text, statement);
    if (!rule)
      throw errorAt(
        'ERR_COMPILE_FAILED',
        css,
        statement.start,
        'this @import names no file. Write it as @import "file.css";',
      );
    const conditions = rule.conditions ? [...outer, rule.conditions] : outer;
    const remote = remoteTarget(css, rule.at, rule.url, this.entry);
    const target = remote === null ? relativeTarget(rule.url.replace(/^pkg:/, '~')) : null;
    if (!target) {
      if (conditions.length > 1) {
        const message = `${quote(rule.url)} cannot be inlined, and its @import is nested in imports whose conditions cannot be combined. Import it from the entry file.`;
        throw errorAt('ERR_CANNOT_JOIN', css, statement.start, message);
      }
      const instead = `@import ${[cssString(remote ?? rule.url), ...conditions].join(' ')};\n`;
      const line =
        outer.length > 0 || remote ? [{ of: css, ...statement, instead }] : statementLine(css, statement);
      return { imports: line, namespaces: [], parts: [] };
    }

    const file = remember(this.#targets, statement, () => this.#locate(target.path, css, rule));
    const key = JSON.stringify([file, conditions]);
    if (ancestors.includes(file) || this.#placed.has(key)) return { imports: [], namespaces: [], parts: [] };
    if (ancestors.length > MAX_DEPTH || ++this.#count > MAX_IMPORTS) {
      const limit = ancestors.length > MAX_DEPTH ? `${MAX_DEPTH} levels` : `${MAX_IMPORTS} files`;
      throw errorAt(
        'ERR_CANNOT_JOIN',
        css,
        rule.at,
        `the @import rules exceed the limit of ${limit}. List the files as sources instead.`,
      );
    }
    const encoding = this.#encodingOf(css.trace(statement.start)?.source);
    const { preamble, body } = this.inline(
      remember(this.#sources, `${encoding} ${file}`, () =>
        withChain(this.context.readSource(file, encoding), () => importedAt(placeAt(css, statement.start))),
      ),
      [...ancestors, file],
      conditions,
    );
    if (!body.text.includes('@layer') && !conditions.some((text) => text.includes('layer')))
      this.#placed.add(key);
    const blocks = blocksOf(rule);
    const parts = [...blocks.map((block) => `${block} {\n`), body, '\n}'.repeat(blocks.length)];
    return { ...preamble, parts };
  }

  /** The importing file's declared encoding. Browsers use it for an import that declares none (CSS Syntax, 3.2). */
  #encodingOf(importer: SourceText | undefined): string | null {
    const { isDeclared, encoding = '' } = importer?.decoding ?? {};
    return isDeclared && !encoding.startsWith('utf-') ? encoding : null;
  }

  #locate(path: string, css: TracedText, { at, url }: CssImport): string {
    const { context } = this;
    const folders = startFolders(path, css, at, this.entry, context);
    const places = folders.map((folder) => resolve(folder, path));
    const local = (place: string): string | undefined => {
      const { style } = context.readFields(join(place, 'package.json'));
      const main = join(place, typeof style === 'string' ? style : 'index.css');
      return [place, `${place}.css`, main].find((name) => context.has(name));
    };
    const file =
      firstFound(places, local) ?? findInPackages(path, folders[0] as string, cssRules(context), context);
    if (file === undefined) throw missingFile(css, at, url, places[0] as string);
    const type = typeOfPath(file);
    if (type === 'css' || !familyOf(type)) return this.#nameOf(file);
    throw errorAt(
      'ERR_COMPILE_FAILED',
      css,
      at,
      `${quote(url)} is not plain CSS. List it as a source of its own.`,
    );
  }
}
