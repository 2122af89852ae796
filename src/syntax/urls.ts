/** The decoded path of a relative URL, and its query and fragment. Null for any other URL. */
export function relativeTarget(url: string): { path: string; suffix: string } | null {
  const [, path, suffix = ''] = /^(?![a-z][a-z\d+.-]*:|\/)([^?#]+)(.*)$/is.exec(url) ?? [];
  return path === undefined ? null : { path: decodePath(path), suffix };
}

/** A `%` that starts no escape stands for itself, as it does in a browser. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch (error) {
    if (error instanceof URIError) return path;
    throw error;
  }
}
