import rangeParser from 'range-parser';

/** Both ends are inclusive. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** The one range that a `Range` header asks for, by RFC 9110, 14. Null where the whole file is the answer. */
export function parseRange(header: string, size: number): ByteRange | 'unsatisfiable' | null {
  if (size === 0 || !/^bytes=/i.test(header)) return null;
  // A suffix that is longer than the file means all of it, but the parser would refuse it.
  const clamped = header.replace(
    /([=,][ \t]*)-(\d+)/g,
    (_, before: string, length: string) => `${before}-${Math.min(Number(length), size)}`,
  );
  const ranges = rangeParser(size, clamped);
  if (ranges === -1) return 'unsatisfiable';
  return ranges !== -2 && ranges.length === 1 ? (ranges[0] as ByteRange) : null;
}
