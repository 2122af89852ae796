// With `splitting`, esbuild runs shared chunks and external imports ahead of the modules that the sources put first.
import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { familyOf, typeOfPath } from '../content.js';
import { isVirtual } from '../join/virtual-plugin.js';

/** A module that has code in the output, or an import that is left to the browser. */
export interface Step {
  /** An input of the metafile, or a specifier. */
  readonly name: string;
  /** The output that runs it. Null for an external import. */
  readonly output: string | null;
}

export interface EntryOrder {
  /** The output of the entry. */
  readonly output: string;
  /** As the sources give them. */
  readonly steps: readonly Step[];
  /** Whether the outputs run the steps in that order. */
  readonly isKept: boolean;
}

const isStatic = ({ kind }: { kind: string }): boolean => kind === 'import-statement';

/**
 * What each entry runs, a lazy one too.
 * @param counts Whether it matters when an external import runs.
 */
export function entryOrders(
  { inputs, outputs }: Esbuild.Metafile,
  counts: (specifier: string) => boolean,
): EntryOrder[] {
  const outputOf = new Map<string, string>();
  for (const [output, held] of Object.entries(outputs)) {
    for (const [input, { bytesInOutput }] of Object.entries(held.inputs))
      if (bytesInOutput > 0 && !isVirtual(input) && !isData(input)) outputOf.set(input, output);
  }

  return Object.entries(outputs).flatMap(([output, { entryPoint }]) => {
    if (entryPoint === undefined) return [];
    // An external import stands among the outputs, under its specifier.
    const loaded = postOrder([output], (name) =>
      (outputs[name]?.imports ?? []).filter(isStatic).map(({ path }) => path),
    );
    const rank = new Map(loaded.map((name, index) => [name, index]));
    const importerOf = new Map<string, string>();
    const written = postOrder([entryPoint], function* (name) {
      for (const { path, with: attributes } of (inputs[name]?.imports ?? []).filter(isStatic)) {
        if (!importerOf.has(path)) importerOf.set(path, name);
        if (!attributes) yield path;
      }
    });
    const steps = written.flatMap((name): Step | [] => {
      if (!inputs[name]) return rank.has(name) && counts(name) ? { name, output: null } : [];
      const holder = outputOf.get(name);
      if (holder === undefined || !rank.has(holder)) return [];
      // CommonJS runs where it is first imported, wherever its code is.
      const runner =
        inputs[name].format === 'cjs' ? (outputOf.get(importerOf.get(name) ?? '') ?? output) : holder;
      return { name, output: runner };
    });

    const places = new Map(
      loaded.flatMap((name) =>
        Object.keys(outputs[name]?.inputs ?? {}).map((input, index) => [input, index]),
      ),
    );
    const rankOf = (step: Step): number => rank.get(step.output ?? step.name) ?? 0;
    const shared = steps.filter(
      (step) => step.output !== null && step.output !== output && inputs[step.name]?.format !== 'cjs',
    );
    const isKept =
      isSorted(steps, (a, b) => rankOf(a) <= rankOf(b)) &&
      isSorted(
        shared,
        (a, b) => a.output !== b.output || (places.get(a.name) ?? 0) < (places.get(b.name) ?? 0),
      );
    return { output, steps, isKept };
  });
}

function isData(input: string): boolean {
  const type = typeOfPath(input);
  return type !== '' && familyOf(type) !== 'js';
}

function isSorted(steps: readonly Step[], inOrder: (a: Step, b: Step) => boolean): boolean {
  return steps.every((step, index) => index === 0 || inOrder(steps[index - 1] as Step, step));
}

/**
 * An entry's steps up to the last that cannot be made to wait, in parts that each need an import of their own.

 * @param awaiting The modules with a top-level `await`, and those that import one.
 */
export function partsOf({ output, steps }: EntryOrder, awaiting: ReadonlySet<string>): Step[][] {
  const isEager = (step: Step): boolean => step.output === null || awaiting.has(step.name);
  const head = steps.slice(0, steps.findLastIndex((step) => isEager(step) && step.output !== output) + 1);
  const parts: Step[][] = [];
  for (const [index, step] of head.entries()) {
    if (index === 0 || isEager(step) || isEager(head[index - 1] as Step)) parts.push([]);
    parts.at(-1)?.push(step);
  }
  return parts;
}
