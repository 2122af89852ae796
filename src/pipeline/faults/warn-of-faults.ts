import type { References } from '../../config/references.js';
import { remember } from '../../support/maps.js';
import { providedAt } from '../../syntax/js/globals.js';
import { GUARD_WORDS } from '../../syntax/js/guards.js';
import { offsetsOf, placesMentioning } from '../../syntax/js/mentions.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { isInPackage } from '../file-names.js';
import { shippedFileOf } from '../join/bundled-sources.js';
import { locationAt } from '../text/location.js';
import type { SourceText, TracedText } from '../text/traced-text.js';
import { faultsFor } from './browser-faults.js';
import type { BrowserFault } from './fault.js';

/**
 * Above this length a script is parsed at once, since decoding its source map to rule out a fault would take
 * more memory.
 */
const MAX_TRACED_LENGTH = 4 * 1024 * 1024;

/**
 * Warns of each place in a finished script that will fail in a browser. Returns the absolute URLs that it found
 * the script to load.
 */
export function warnOfFaults({ traced, facts }: Content, context: BuildContext): References[] {
  const { text } = traced;
  // Most scripts are never parsed: they contain no sign of a fault, or only inside packages that guard against it.
  const suspected = faultsFor(traced, facts.module)
    .map((fault) => ({ ...fault, counts: untrustedIn(traced, fault, context) }))
    .filter(({ signs, counts }) =>
      signs.some((sign) =>
        text.length > MAX_TRACED_LENGTH ? text.includes(sign) : offsetsOf(sign, text).some(counts),
      ),
    );
  if (suspected.length === 0) return [];

  const words = suspected.flatMap(({ signs, globals = [], declaredWith = [] }) => [
    ...signs,
    ...globals,
    ...declaredWith,
  ]);
  const places = placesMentioning(text, [...GUARD_WORDS, ...words], facts.module);
  const provided = new Set(places.map(providedAt));
  const faults = suspected.filter(({ globals = [] }) => !globals.some((name) => provided.has(name)));
  for (const place of places) {
    const { start } = place.node;
    for (const { describe, counts } of faults) {
      const message = describe(place);
      if (message && counts(start)) context.warn(`${locationAt(traced, start)}: ${message}`);
    }
  }
  return places.flatMap((place) => faults.flatMap(({ loads }) => loads?.(place) ?? []));
}

/**
 * Returns a test for an offset. It is false if the code there comes from a package that guards against this
 * fault.
 */
function untrustedIn(
  traced: TracedText,
  { trustsPackage }: BrowserFault,
  context: BuildContext,
): (offset: number) => boolean {
  if (!trustsPackage) return () => true;
  const trusted = new Map<SourceText, boolean>();
  const fileTextOf = (source: SourceText): string => {
    const file = shippedFileOf(source);
    return file === undefined ? source.text : context.read(file).toString();
  };
  return (offset) => {
    const source = traced.trace(offset)?.source;
    return (
      !source ||
      !remember(trusted, source, () => isInPackage(source.name) && trustsPackage(fileTextOf(source)))
    );
  };
}
