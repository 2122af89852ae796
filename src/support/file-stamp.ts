// Some file systems keep times in steps of 2 s, so a second write within that time may not change them.
const COARSEST_TICK_MS = 2000;

type FileStats = Readonly<Record<'ino' | 'size' | 'mtimeMs' | 'ctimeMs', number>>;

/** A file's stamp: a string that changes when the file does. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: FileStats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

/** Whether a file is old enough for its next change to show in its stamp. */
export function hasSettled({ ctimeMs }: FileStats): boolean {
  return Date.now() - ctimeMs >= COARSEST_TICK_MS;
}
