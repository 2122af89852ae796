import type { References } from '../../config/references.js';
import type { Place } from '../../syntax/js/mentions.js';

/** Something that builds and then fails in a browser. */
export interface BrowserFault {
  /** A script that holds none of these is not parsed for it. */
  readonly signs: readonly string[];
  /** The globals that it is about, which a local may hide or a script may provide. */
  readonly globals?: readonly string[];
  /** Words of other statements that `describe` must see. */
  readonly declaredWith?: readonly string[];
  readonly onlyInModules?: boolean;
  /** The cause and the fix, where the node at a place has this fault. */
  describe(place: Place): string | null | false;
  /** The URLs that the node loads where they are sound, for the build's record. */
  loads?(place: Place): References;
  /** Whether a package with this source has taken care, by ways that are not followed here. Its user cannot mend it. */
  trustsPackage?(source: string): boolean;
}
