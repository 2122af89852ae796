import { isAbsolute, join, posix } from 'node:path';
import { entryType, pathWithin, realPath } from '../support/paths.js';

/** The folders that one package has on the search path, and the files inside them. */
export class PackageFolders {
  #real: readonly string[] | undefined;

  constructor(
    /** `vendor/product`. */
    readonly id: string,
    /** Those that exist, in the order of precedence. */
    readonly all: readonly string[],
  ) {}

  /** A descriptor's filepath as a path inside the package, or null where it leads out. Reads no link. */
  innerPath(filepath: string): string | null {
    const text = filepath.trim().replaceAll('\\', '/');
    if (text.includes('\0')) return null;
    if (isAbsolute(text)) {
      const ways = [...this.all, ...this.#realFolders()].flatMap((folder) =>
        [text, realPath(text) ?? text].map((path) => pathWithin(folder, path)),
      );
      return ways.find(Boolean) ?? null;
    }
    const path = posix.normalize(text).replace(/^@/, '');
    return path.toLowerCase().startsWith(`${this.id}/`) ? path.slice(this.id.length + 1) || null : null;
  }

  /** The file at a path inside the package, from the first folder that has it. */
  find(innerPath: string): string | null {
    for (const folder of this.all) {
      const path = join(folder, innerPath);
      if (entryType(path) === 'file') return path;
    }
    return null;
  }

  /** Where a descriptor's filepath is, or would be in the folder `home`; null where it leads out of the package. */
  locate(filepath: string, home: string): string | null {
    const inner = this.innerPath(filepath);
    if (inner === null) return null;
    const places = isAbsolute(filepath)
      ? [join(filepath.replaceAll('\\', '/'))]
      : this.all.map((folder) => join(folder, inner));
    for (const path of places) {
      const real = realPath(path);
      if (real !== null) return this.#within(real) === null ? null : path;
    }
    return isAbsolute(filepath) ? (places[0] as string) : join(home, inner);
  }

  /** A file's path inside the package once links are resolved; null where it is missing or lies outside. */
  realInnerPath(path: string): string | null {
    const real = realPath(path);
    return real && this.#within(real);
  }

  #within(real: string): string | null {
    return (
      this.#realFolders()
        .map((folder) => pathWithin(folder, real))
        .find(Boolean) ?? null
    );
  }

  #realFolders(): readonly string[] {
    this.#real ??= this.all.map((folder) => realPath(folder) ?? folder);
    return this.#real;
  }
}
