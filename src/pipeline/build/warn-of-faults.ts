import { providedAt, requireStandInAt } from '../../syntax/js/globals.js';
import { GUARD_WORDS } from '../../syntax/js/guards.js';
import { placesMentioning } from '../../syntax/js/mentions.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { locationAt } from '../text/location.js';
import { BROWSER_FAULTS } from './browser-faults.js';

const IN_PACKAGE = /[/\\]node_modules[/\\]/;

/** Warns of each place in a finished script that will fail in a browser. */
export function warnOfFaults({ traced, facts }: Content, context: BuildContext): void {
  const { text } = traced;
  const suspected = BROWSER_FAULTS.filter(
    ({ signs, onlyInModules }) =>
      (facts.module || !onlyInModules) && signs.some((sign) => text.includes(sign)),
  );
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
    for (const fault of faults) {
      const message = fault.describe(place);
      if (!message) continue;
      const source = traced.trace(place.node.start)?.source;
      const isTrusted = source && IN_PACKAGE.test(source.name) && fault.trustsPackage?.(source.text, place);
      if (!isTrusted) context.warn(`${locationAt(traced, place.node.start)}: ${message}`);
    }
  }
}
