/** The edits between two words, where swapping neighbours counts as one. */
export function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const swapped = row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      current[column] = Math.min(
        (above[column] as number) + 1,
        (current[column - 1] as number) + 1,
        (above[column - 1] as number) + (a[row - 1] === b[column - 1] ? 0 : 1),
        swapped ? (older[column - 2] as number) + 1 : Number.POSITIVE_INFINITY,
      );
    }
    older = above;
    above = current;
  }
  return above[b.length] as number;
}

// A hint is not worth a time that grows with the number of mistakes times the number of names.
const MOST_COMPARED = 500;

/** The name that `typed` most likely meant, or null where none is near. */
export function nearest(typed: string, names: Iterable<string>): string | null {
  let best: string | null = null;
  let limit = Math.min(Math.max(2, Math.floor(typed.length / 3)), 4);
  let compared = 0;
  for (const name of names) {
    if (Math.abs(name.length - typed.length) > limit) continue;
    if (++compared > MOST_COMPARED) break;
    const distance = editDistance(typed.toLowerCase(), name.toLowerCase());
    if (distance > limit) continue;
    best = name;
    limit = distance - 1;
  }
  return best;
}

/** A sentence to end a message with, or nothing. */
export function didYouMean(typed: string, names: Iterable<string>): string {
  const name = nearest(typed, names);
  return name === null ? '' : ` Did you mean "${name}"?`;
}
