import type { Bundle } from '../../config/bundle.js';
import { AssetryError, quote } from '../../support/errors.js';
import { isSlip, type Report, reportSlip } from '../../support/slips.js';
import { FOOTER, HEAD } from '../sections.js';

// A site with more or longer names makes them from data, where there is no typo to find.
const MOST_SECTIONS = 200;
const LONGEST_NAME = 60;

/** Words that are one letter away from "head", and may well name a section. */
const WORDS = ['heal', 'heap', 'hear', 'heat', 'heed', 'held', 'herd'];

/** What the site's bundles and pages have done with a section so far. */
interface Use {
  hasTags: boolean;
  isAskedFor: boolean;
  isReported: boolean;
  /** The standard section that its name is a slip for. */
  readonly meant: string | undefined;
}

/**
 * Reports misspelt sections, each once. Any name may be a section, and a page may leave one empty or unprinted. So a
 * name is only reported if it is close to another, and the site has not both given it tags and asked for it.
 */
export class SectionTypos {
  readonly #report: Report;
  readonly #uses = new Map<string, Use>();

  constructor(report: Report) {
    this.#report = report;
  }

  /** A bundle's sections have tags before any page adds the bundle. */
  learn(bundle: Bundle): void {
    for (const { section } of [bundle, ...bundle.js, ...bundle.css]) {
      const use = this.#useOf(section);
      if (use) use.hasTags = true;
    }
  }

  /**
   * Finds a slip for "head" or "footer", as in `render('haed')` or `{ section: 'haed' }`.
   * @param asked The section that a template asks for, if it names one.
   * @param filled The sections in which the page has tags.
   */
  checkNames(asked: string | undefined, filled: Iterable<string>): void {
    const own = this.#useOf(asked);
    if (own) own.isAskedFor = true;
    for (const section of filled) {
      const use = this.#useOf(section);
      if (!use) continue;
      use.hasTags = true;
      if (use.meant && isInDoubt(use))
        this.#tell(
          [use],
          `The section ${quote(section)} has tags, but no template asks for it. Did you mean "${use.meant}"?`,
        );
    }
    if (own?.meant && isInDoubt(own))
      this.#tell(
        [own],
        `A template asks for the section ${quote(asked)}, which has no tags. Did you mean "${own.meant}"?`,
      );
  }

  /**
   * Finds tags that a finished page has lost to a similar name, such as "sidebar" and "sidebr", or "head" and "header".
   * @param printed Gives the sections that the page has printed so far.
   */
  checkLostTags(filled: Iterable<string>, printed: () => readonly string[]): void {
    if (this.#uses.size === 0) return;
    const sections = printed();
    for (const lost of filled) {
      if (sections.includes(lost)) continue;
      const doubts = (other: string): Use[] => [this.#useOf(lost), this.#useOf(other)].filter(isInDoubt);
      const similar = sections.find((other) => doubts(other).length > 0 && areConfused(lost, other));
      if (similar === undefined) continue;
      // The code that asked for the footer may go on to print the section.
      queueMicrotask(() => {
        if (printed().includes(lost) || doubts(similar).length === 0) return;
        const message = `The section ${quote(lost)} has tags, but the template prints ${quote(similar)} instead. Correct the name that is wrong.`;
        this.#tell(doubts(similar), message);
      });
    }
  }

  #tell(uses: readonly Use[], message: string): void {
    for (const use of uses) use.isReported = true;
    reportSlip(this.#report, new AssetryError('ERR_INVALID_ARGUMENT', message));
  }

  /** Null for a section that is never in doubt. */
  #useOf(section: string | null | undefined): Use | null {
    if (!section || section === HEAD || section === FOOTER) return null;
    const known = this.#uses.get(section);
    if (known) return known;
    if (this.#uses.size >= MOST_SECTIONS || section.length > LONGEST_NAME) return null;
    const meant = section === 'foot' ? FOOTER : [HEAD, FOOTER].find((name) => isSlipFor(section, name));
    const use = { hasTags: false, isAskedFor: false, isReported: false, meant };
    this.#uses.set(section, use);
    return use;
  }
}

function isInDoubt(use: Use | null): use is Use {
  return use !== null && !use.isReported && !(use.hasTags && use.isAskedFor);
}

function areConfused(a: string, b: string): boolean {
  return isSlipFor(a, b) || (a === HEAD && b === 'header') || (a === 'header' && b === HEAD);
}

function isSlipFor(typed: string, name: string): boolean {
  // Sections often come in families, such as "footer" and "footer2", or "column-a" and "column-b".
  const stem = (section: string): string => section.replace(/(?:[-_]?\d+|[-_].|s)$/, '');
  return isSlip(typed, name) && stem(typed) !== stem(name) && !WORDS.includes(typed);
}
