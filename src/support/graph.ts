/**
 * The nodes reached from `roots`, each after all that it leads to. A way that comes back on itself is
 * given to `onCycle`, first node repeated last, and not followed. It loops, since a chain may be longer than the stack.
 */
export function postOrder<Node>(
  roots: Iterable<Node>,
  next: (node: Node) => Iterable<Node>,
  onCycle: (cycle: Node[]) => void = () => {},
): Node[] {
  const done = new Set<Node>();
  const open = new Set<Node>();
  const way: Node[] = [];
  const pending: Iterator<Node>[] = [roots[Symbol.iterator]()];
  for (let branch = pending.at(-1); branch; branch = pending.at(-1)) {
    const step = branch.next();
    if (step.done) {
      pending.pop();
      if (way.length === 0) break;
      const node = way.pop() as Node;
      open.delete(node);
      done.add(node);
    } else if (open.has(step.value)) {
      onCycle([...way.slice(way.lastIndexOf(step.value)), step.value]);
    } else if (!done.has(step.value)) {
      open.add(step.value);
      way.push(step.value);
      pending.push(next(step.value)[Symbol.iterator]());
    }
  }
  return [...done];
}

/** A cycle for a message, cut in the middle where it is long. */
export function showCycle(names: readonly string[]): string {
  return (names.length > 24 ? [...names.slice(0, 12), '…', ...names.slice(-12)] : names).join(' → ');
}
