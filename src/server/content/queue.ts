export type Queue = <Result>(task: () => Promise<Result>) => Promise<Result>;

/** Runs tasks in order, at most `width` at a time. */
export function queue(width: number): Queue {
  // A set gives up its first member cheaply, however long it is.
  const waiting = new Set<() => void>();
  let running = 0;
  return async (task) => {
    if (running < width) running++;
    else await new Promise<void>((resolve) => waiting.add(resolve));
    try {
      return await task();
    } finally {
      const [next] = waiting;
      if (next) {
        waiting.delete(next);
        next();
      } else {
        running--;
      }
    }
  };
}
