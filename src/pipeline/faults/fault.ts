import type { References } from '../../config/references.js';
import type { Place } from '../../syntax/js/mentions.js';

/** A kind of code that builds without an error and then fails in a browser. */
export interface BrowserFault {
  /** A script is parsed for this fault only if it contains one of these strings. */
  readonly signs: readonly string[];
  /** The globals involved. There is no fault if a local variable shadows one, or if the script defines one. */
  readonly globals?: readonly string[];
  /**
   * The parse keeps only statements that contain certain words. These words keep the declarations that
   * `describe` needs.
   */
  readonly declaredWith?: readonly string[];
  readonly onlyInModules?: boolean;
  /** The warning, with its cause and fix, if the node at this place has the fault. */
  describe(place: Place): string | null | false;
  /** The valid URLs that the node loads, for the manifest's `references`. */
  loads?(place: Place): References;
  /**
   * Whether a package's source seems to guard against the fault in a way that we cannot follow. If so, there is
   * no warning, since the user could not fix it.
   */
  trustsPackage?(source: string): boolean;
}
