import type { Bundle } from '../../config/bundle.js';
import type { Config } from '../../config/config.js';
import type { Report } from '../../support/slips.js';
import { OptionTypos } from './option-typos.js';
import { SectionTypos } from './section-typos.js';

/** A site's checks for misspelt names. They outlast a reload, so that each slip is reported once. */
export class Typos {
  readonly options: OptionTypos;
  readonly sections: SectionTypos;

  constructor(report: Report) {
    this.options = new OptionTypos(report);
    this.sections = new SectionTypos(report);
  }

  /** @param config Gives a report its file and line, for a bundle of the config. */
  checkBundle(bundle: Bundle, config?: Config): void {
    this.sections.learn(bundle);
    this.options.checkBundle(bundle, config);
  }
}
