// With `splitting`, esbuild runs shared chunks and external imports first, even if the source imports other
// modules before them. This file finds out where the order is wrong, and keep-order.ts corrects it.
import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { runsOf } from '../join/concatenate.js';

/** A module that has code in the output, or an import that is left to the browser. */
export interface RunStep {
  /** An input of the metafile, or a specifier. */
  readonly name: string;
  /** The output that runs it. Null for an external import. */
  readonly output: string | null;
  /** True for a CommonJS module that would run too late, after the step that should follow it. */
  readonly isLate?: boolean;
}

export interface EntryOrder {
  readonly entry: string;
  readonly output: string;
  /**
   * Its steps in the order of the sources. Consecutive steps form a run if one output executes them in that
   * order.
   */
  readonly runs: readonly (readonly RunStep[])[];
  /**
   * The outputs and external specifiers that it must import first to keep that order. Null if no order of
   * imports works.
   */
  readonly leads: readonly string[] | null;
}

/** A placeholder for an output that does not exist yet. */
const NOWHERE = '(nowhere)';

const isStatic = ({ kind }: { kind: string }): boolean => kind === 'import-statement';
const runnerOf = ({ name, output }: RunStep): string => output ?? name;

/**
 * The order in which each of these entries must run its modules.
 * @param counts Whether the order matters for an input or an external import.
 * @param starters For a CommonJS module, the extra entry whose only job is to run it.
 */
export function entryOrders(
  { inputs, outputs }: Esbuild.Metafile,
  entries: readonly string[],
  counts: (name: string) => boolean,
  starters: ReadonlyMap<string, string> = new Map(),
): EntryOrder[] {
  const outputOf = new Map<string, string>();
  const placeOf = new Map<string, number>();
  const byEntry = new Map<string | undefined, string>();
  for (const [output, { inputs: held, entryPoint }] of Object.entries(outputs)) {
    byEntry.set(entryPoint, output);
    for (const [input, { bytesInOutput }] of Object.entries(held)) {
      if (bytesInOutput > 0) outputOf.set(input, output);
      placeOf.set(input, placeOf.size);
    }
  }
  const isCommon = (name: string): boolean => inputs[name]?.format === 'cjs';
  // The outputs that load, in order. An external import is listed among them by its specifier.
  const loadedBy = (starts: readonly string[]): string[] =>
    postOrder(starts, (name) => (outputs[name]?.imports ?? []).filter(isStatic).map(({ path }) => path));

  const stepsOf = (entry: string, output: string): RunStep[] => {
    const loaded = new Set(loadedBy([output]));
    const importerOf = new Map<string, string>();
    const written = postOrder([entry], function* (name) {
      for (const { path, with: attributes } of (inputs[name]?.imports ?? []).filter(isStatic)) {
        if (!importerOf.has(path)) importerOf.set(path, name);
        if (!attributes) yield path;
      }
    });
    const steps = written
      .filter((name) => loaded.has(inputs[name] ? (outputOf.get(name) ?? '') : name) && counts(name))
      .map((name): RunStep => {
        // A CommonJS module runs where it is first imported, whichever chunk contains its code.
        const runner = isCommon(name)
          ? (outputOf.get(importerOf.get(name) ?? '') ?? output)
          : outputOf.get(name);
        return { name, output: runner ?? null };
      });
    let next: RunStep = { name: entry, output };
    for (let index = steps.length - 1; index >= 0; index--) {
      const step = steps[index] as RunStep;
      const { name } = step;
      const isInTurn =
        step.output === next.output && (step.output === output || importerOf.get(name) === next.name);
      if (isCommon(name) && !isInTurn)
        steps[index] = {
          name,
          output: (starters.has(name) && byEntry.get(starters.get(name))) || NOWHERE,
          isLate: true,
        };
      if (!isCommon(name) || !isInTurn) next = steps[index] as RunStep;
    }
    return steps;
  };

  return entries.map((entry) => {
    const output = byEntry.get(entry) as string;
    const follows = (run: readonly RunStep[], step: RunStep): boolean => {
      if (step.output === null || run[0]?.output !== step.output) return false;
      const last = run.findLast(({ name }) => !isCommon(name));
      // esbuild orders an entry's own code correctly. A shared chunk has the order of only one of its entries.
      return (
        step.output === output ||
        !last ||
        isCommon(step.name) ||
        (placeOf.get(last.name) ?? 0) < (placeOf.get(step.name) ?? 0)
      );
    };
    const runs = runsOf(stepsOf(entry, output), follows);
    const wanted = runs.map(([first]) => runnerOf(first as RunStep));
    const keepsOrder = (leads: readonly string[]): boolean =>
      String(loadedBy([...leads, output]).filter((name) => wanted.includes(name))) === String(wanted) &&
      !wanted.includes(NOWHERE);
    return {
      entry,
      output,
      runs,
      leads: [[], wanted.filter((name) => name !== output)].find(keepsOrder) ?? null,
    };
  });
}

/**
 * An entry's steps up to the last one that cannot be wrapped in a function, split into parts that each need
 * their own import.
 * @param awaiting The modules with a top-level `await`, and those that import one.
 */
export function partsOf({ output, runs }: EntryOrder, awaiting: ReadonlySet<string>): RunStep[][] {
  const isEager = (step: RunStep): boolean => step.output === null || awaiting.has(step.name);
  const steps = runs.flat();
  const head = steps.slice(0, steps.findLastIndex((step) => isEager(step) && step.output !== output) + 1);
  return runsOf(head, ([first], step) => !isEager(first as RunStep) && !isEager(step));
}
