import { remember } from '../../support/maps.js';
import { providedAt, requireStandInAt } from '../../syntax/js/globals.js';
import { GUARD_WORDS } from '../../syntax/js/guards.js';
import { offsetsOf, placesMentioning } from '../../syntax/js/mentions.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { locationAt } from '../text/location.js';
import type { SourceText, TracedText } from '../text/traced-text.js';
import { BROWSER_FAULTS, type BrowserFault } from './browser-faults.js';

const IN_PACKAGE = /[/\\]node_modules[/\\]/;

/** Warns of each place in a finished script that will fail in a browser. */
export function warnOfFaults({ traced, facts }: Content, context: BuildContext): void {
  const { text } = traced;
  // Most scripts are never parsed: they have no sign of a fault, or only in packages that take care.
  const suspected = BROWSER_FAULTS.filter(({ onlyInModules }) => facts.module || !onlyInModules)
    .map((fault) => ({ ...fault, counts: untrustedIn(traced, fault) }))
    .filter(({ signs, counts }) => signs.some((sign) => offsetsOf(sign, text).some(counts)));
  if (suspected.length === 0) return;

  const words = [...GUARD_WORDS, ...suspected.flatMap(({ signs, globals = [] }) => [...signs, ...globals])];
  let places = placesMentioning(text, words, facts.module);
  // A minifier gives esbuild's stand-in for `require` any name.
  const standIns = places.flatMap(({ node }) => requireStandInAt(node) ?? []);
  if (standIns.length > 0)
    places = placesMentioning(text, [...words, ...standIns.map((name) => `${name}(`)], facts.module);

  const provided = new Set(places.map(providedAt));
  const faults = suspected.filter(({ globals = [] }) => !globals.some((name) => provided.has(name)));
  for (const place of places) {
    const { start } = place.node;
    for (const { describe, counts } of faults) {
      const message = describe(place);
      if (message && counts(start)) context.warn(`${locationAt(traced, start)}: ${message}`);
    }
  }
}

/** A test of whether the code at an offset comes from anything but a package that the fault trusts. */
function untrustedIn(traced: TracedText, { trustsPackage }: BrowserFault): (offset: number) => boolean {
  if (!trustsPackage) return () => true;
  const trusted = new Map<SourceText, boolean>();
  return (offset) => {
    const source = traced.trace(offset)?.source;
    return (
      !source || !remember(trusted, source, () => IN_PACKAGE.test(source.name) && trustsPackage(source.text))
    );
  };
}
