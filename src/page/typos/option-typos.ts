import type { Bundle } from '../../config/bundle.js';
import { type Config, configError } from '../../config/config.js';
import { AssetryError, quote } from '../../support/errors.js';
import { warning } from '../../support/problem.js';
import { checkOptionNames, type Report, reportSlip } from '../../support/slips.js';
import { ATTRIBUTES, meantField } from './meant-field.js';

// Names can come from request data.
const MOST_NAMES = 1000;
const LONGEST_PLACE = 200;

const OWN_ELEMENT = { script: /^\s*<script[\s>]/i, style: /^\s*<style[\s>]/i };
const TAG_OPTIONS = ['section', 'order', 'requires', 'attributes'];
const OPTIONS = {
  'site.page()': ['nonce', 'xml'],
  'page.render()': ['kind'],
  'page.linkHeader()': ['maxBytes'],
};

/** Reports the misspelt options and attributes of a site's pages, each once. */
export class OptionTypos {
  readonly #report: Report;
  /** The names that were checked, by where they stood. After the first page, a name costs only this lookup. */
  readonly #seen = new Map<string, Set<string>>();
  #seenCount = 0;

  constructor(report: Report) {
    this.#report = report;
  }

  /** For a method that has a fixed set of options. */
  checkOptions(method: keyof typeof OPTIONS, given: unknown): void {
    if (given) checkOptionNames(method, this.#newNames(method, given), OPTIONS[method], this.#report);
  }

  /** For a tag's options, where any other field is printed as an attribute. */
  checkTagOptions(element: string, given: unknown): void {
    if (!given) return;
    for (const name of this.#newNames(element, given)) {
      const meant = TAG_OPTIONS.includes(name) ? null : meantField(name, element, TAG_OPTIONS);
      if (meant === null) continue;
      const advice = `Did you mean "${meant}"? If the attribute is your own, write attributes: { ${quote(name)}: … }.`;
      this.#tell(name, element, advice);
    }
  }

  /** For an argument that holds only attributes. */
  checkAttributes(element: string, given: unknown): void {
    // A custom element may have any attribute, `section` too.
    if (!ATTRIBUTES.has(element)) return;
    for (const name of this.#newNames(`<${element}>`, given)) {
      const meant = meantField(name, element, ['section']);
      if (meant === null) continue;
      const advice =
        meant === 'section'
          ? 'Give "section" among the options, in the last argument of page.tag(), script() or style().'
          : `Did you mean "${meant}"?`;
      this.#tell(name, element, advice);
    }
  }

  /** For inline code that was pasted with its element, which makes it a syntax error. */
  checkCode(element: 'script' | 'style', code: unknown): void {
    if (typeof code !== 'string' || !OWN_ELEMENT[element].test(code)) return;
    if (this.#newNames('inline code', { [element]: true }).length === 0) return;
    const message = `Inline code starts with <${element}>, so the browser cannot read it. Pass only what is inside the element.`;
    reportSlip(this.#report, new AssetryError('ERR_INVALID_ARGUMENT', message));
  }

  /** @param config Gives the file and line, for a bundle of a config file. */
  checkBundle(bundle: Bundle, config: Pick<Config, 'json'> = { json: null }): void {
    for (const [element, entries] of [
      ['script', bundle.js],
      ['link', bundle.css],
    ] as const) {
      for (const { attributes, at } of entries) {
        for (const name of this.#newNames(at.join('.'), attributes)) {
          const meant = meantField(name, element, ['section']);
          if (meant === null) continue;
          const advice = `Did you mean "${meant}"?`;
          const problem = warning('unknown-attribute', [...at, name], describe(name, element, advice));
          reportSlip(this.#report, configError(config, [problem]));
        }
      }
    }
  }

  /** The names in `given` that have not stood in this place before. */
  #newNames(place: string, given: unknown): string[] {
    const names: string[] = [];
    if (typeof given !== 'object') return names;
    const seen = this.#seen.get(place) ?? new Set();
    for (const name in given) {
      if (seen.has(name) || name.startsWith('data-')) continue;
      if (this.#seenCount >= MOST_NAMES || place.length + name.length > LONGEST_PLACE) continue;
      this.#seen.set(place, seen.add(name));
      this.#seenCount++;
      names.push(name);
    }
    return names;
  }

  #tell(name: string, element: string, advice: string): void {
    reportSlip(this.#report, new AssetryError('ERR_INVALID_ARGUMENT', describe(name, element, advice)));
  }
}

function describe(name: string, element: string, advice: string): string {
  return `${quote(name)} is printed as an attribute of <${element}>, which browsers ignore. ${advice}`;
}
