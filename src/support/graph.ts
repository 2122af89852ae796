/**
 * The nodes reachable from `roots`, each after its dependencies. A cycle is passed to `onCycle` as `[a, b, a]`
 * and is not followed. There is no recursion, since a chain may be deeper than the call stack.
 */
export function postOrder<Node>(
  roots: Iterable<Node>,
  next: (node: Node) => Iterable<Node>,
  onCycle: (cycle: Node[]) => void = () => {},
): Node[] {
  const done = new Set<Node>();
  const open = new Set<Node>();
  const path: Node[] = [];
  const pending: Iterator<Node>[] = [roots[Symbol.iterator]()];
  for (let branch = pending.at(-1); branch; branch = pending.at(-1)) {
    const step = branch.next();
    if (step.done) {
      pending.pop();
      if (path.length === 0) break;
      const node = path.pop() as Node;
      open.delete(node);
      done.add(node);
    } else if (open.has(step.value)) {
      onCycle([...path.slice(path.lastIndexOf(step.value)), step.value]);
    } else if (!done.has(step.value)) {
      open.add(step.value);
      path.push(step.value);
      pending.push(next(step.value)[Symbol.iterator]());
    }
  }
  return [...done];
}

/** A cycle for a message, cut in the middle where it is long. */
export function showCycle(names: readonly string[]): string {
  return (names.length > 24 ? [...names.slice(0, 12), '…', ...names.slice(-12)] : names).join(' → ');
}
