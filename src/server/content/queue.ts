export type Queue = <Result>(task: () => Promise<Result>) => Promise<Result>;

/** Runs tasks in order, at most `width` at a time. */
export function queue(width: number): Queue {
  // Taking a set's first member is cheap at any length, unlike an array's `shift`.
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
