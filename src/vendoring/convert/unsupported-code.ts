import { isBuiltin } from 'node:module';
import { quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { groupBy } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import { hasComputedRequire, type Timing, timingOfRequire } from '../../syntax/js/commonjs.js';
import { isGlobal, isRead } from '../../syntax/js/globals.js';
import { GUARD_WORDS, isGuarded } from '../../syntax/js/guards.js';
import { placesMentioning } from '../../syntax/js/mentions.js';
import type { NpmPackage } from '../package/npm-package.js';
import { type Built, entryId } from './build.js';
import { virtualPath } from './resolver.js';

const NODE_GLOBALS = ['process', 'Buffer', '__dirname', '__filename', 'setImmediate'];
/**
 * The message in esbuild's stand-in for `require`. A mere `typeof require` also adds that stand-in, so it proves
 * nothing.
 */
const DYNAMIC_REQUIRE = 'Dynamic require of "';

/** An import that cannot be resolved in a browser. */
interface MissingModule {
  /** Such as `index.js needs "fs", which is part of Node`. */
  readonly cause: string;
  /** `stops` has the entries that cannot start without it. `reaches` also has those that may load it later. */
  readonly stops: readonly string[];
  readonly reaches: readonly string[];
}

export function missingModulesIn(pkg: NpmPackage, { inputs, entries }: Built): MissingModule[] {
  const edges = Object.entries(inputs).flatMap(([from, { imports }]) =>
    imports.map((item) => ({ ...item, from })),
  );
  type Edge = (typeof edges)[number];
  const edgesTo = groupBy(edges, ({ path }) => path);
  const timingOf = ({ from, kind, path, original = path }: Edge): Timing => {
    if (kind === 'dynamic-import') return 'maybe';
    return kind === 'require-call' && pkg.has(from) ? timingOfRequire(pkg.text(from), original) : 'start';
  };
  const entriesAbove = (edge: Edge, timings: readonly Timing[]): string[] => {
    const importers = (others: readonly Edge[]): string[] =>
      others.filter((other) => timings.includes(timingOf(other))).map(({ from }) => from);
    const reached = postOrder(importers([edge]), (input) => importers(edgesTo.get(input) ?? []));
    return [...entries.keys()].filter((file) => reached.includes(entryId(file)));
  };
  return edges.flatMap((edge) => {
    const specifier = virtualPath('missing', edge.path);
    if (specifier === null) return [];
    const why = isBuiltin(specifier)
      ? 'is part of Node'
      : pkg.dependency(packageOf(specifier))
        ? 'is optional and was left out'
        : 'its package.json does not declare';
    return {
      cause: `${edge.from} needs ${quote(specifier)}, which ${why}`,
      stops: entriesAbove(edge, ['start']),
      reaches: entriesAbove(edge, ['start', 'maybe']),
    };
  });
}

/** The Node globals that generated code uses without first testing that they exist. */
export function nodeUsesIn(text: string): string[] {
  const mentioned = NODE_GLOBALS.filter((name) => text.includes(name) && !text.includes(`typeof ${name}`));
  const places = mentioned.length > 0 ? placesMentioning(text, [...mentioned, ...GUARD_WORDS], true) : [];
  return mentioned.filter((name) =>
    places.some((place) => isGlobal(place.node, name, place) && isRead(place) && !isGuarded(place)),
  );
}

/** The files that call `require` with a computed name. */
export function computedRequires(pkg: NpmPackage, { files }: Built, inputs: readonly string[]): string[] {
  if (![...files.values()].some(({ text }) => text.includes(DYNAMIC_REQUIRE))) return [];
  return inputs.filter((path) => pkg.has(path) && hasComputedRequire(pkg.text(path)));
}

/** The stylesheets that the code imports, which only a bundler would put on the page. */
export function stylesheetsIn({ inputs }: Built): string[] {
  return Object.keys(inputs).filter((input) => /\.css$/i.test(input));
}
