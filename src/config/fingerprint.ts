/** Puts a content hash into a file's name: `js/app.min.js` gives `js/app.min-5d8020ef9b12.js`. */
export function withFingerprint(path: string, hash: string): string {
  return path.replace(/(?:\.[^./]+)?$/, (extension) => `-${hash}${extension}`);
}

/** The reverse of `withFingerprint`, or null for a path that it cannot have made. */
export function splitFingerprint(path: string): { readonly plain: string; readonly hash: string } | null {
  const [, stem, hash = '', extension = ''] = /^(.+)-([\da-f]{12})(\.[^./]+)?$/s.exec(path) ?? [];
  const plain = `${stem}${extension}`;
  return stem !== undefined && withFingerprint(plain, hash) === path ? { plain, hash } : null;
}
