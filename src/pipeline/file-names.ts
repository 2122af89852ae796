/** A name that needs no escaping in a URL, a stylesheet or a file system. */
export function safeName(name: string): string {
  const plain = name.normalize('NFD').replace(/\p{M}/gu, '');
  return (
    plain
      .replace(/[^\w.@-]+/g, '-')
      .slice(0, 100)
      .replace(/^[.-]+|[.-]+$/g, '') || 'asset'
  );
}

/** Whether a file belongs to an installed package, and not to the site's own code. */
export function isInPackage(path: string): boolean {
  return /(?:^|[/\\])node_modules[/\\]/.test(path);
}
