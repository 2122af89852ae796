import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Kind } from '../../descriptor/descriptor.js';
import { labelsOf } from '../../descriptor/version.js';
import { decode } from '../../support/decode-text.js';
import { AssetryError } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { withLock } from '../../support/lock.js';
import { groupBy } from '../../support/maps.js';
import { displayPath, entryType, realPath } from '../../support/paths.js';
import { type Bases, fileKey, versionsOf } from '../base/bases.js';
import { formatId } from '../base/product-id.js';
import { releasesOf } from './releases.js';

// Later versions of assetry recognise the file by this line, so it must not change.
const HEADER = '// Written by "assetry types". Run it again when the installed packages change.';

/** The declarations that fill in the `Installed` interface. */
export function declarationsOf(bases: Bases): string {
  const entries = releasesOf(bases.allEntries()).flatMap((release) => release.entries);
  const rows = (kind: Kind): string => {
    const byFile = groupBy(
      entries.filter((entry) => entry.kind === kind),
      (entry) => `${formatId(entry)}/${fileKey(entry)}`,
    );
    const lines = [...byFile.values()].map((own) => {
      const { vendor, product, name, variant } = own[0] as (typeof own)[number];
      const union = (...texts: string[]): string => texts.map((text) => JSON.stringify(text)).join(' | ');
      const version = union(...new Set(versionsOf(own).flatMap(labelsOf)));
      return `\n      | { vendor: ${union(vendor)}; product: ${union(product)}; name: ${union(name)}; variant: ${union(variant ?? '')}; version: ${version} }`;
    });
    return `    ${kind}:${lines.join('') || ' never'};`;
  };
  return `${HEADER}
import "assetry";

declare module "assetry" {
  interface Installed {
${rows('js')}
${rows('css')}
  }
}
`;
}

export function textAt(file: string): string | null {
  return entryType(file) === 'file' ? decode(readFileSync(file)).text.replaceAll('\r\n', '\n') : null;
}

export function isCurrent(file: string, declarations: string): boolean {
  return textAt(file) === declarations;
}

/**
 * Updates the file, and returns whether it changed.
 * @param declare Runs under the lock, so that a slower run cannot write stale declarations.
 * @throws {AssetryError} `ERR_WOULD_OVERWRITE` or `ERR_WRITE_FAILED`
 */
export function writeDeclarations(
  file: string,
  declare: () => Promise<string>,
  force: boolean,
): Promise<boolean> {
  const path = realPath(file) ?? file;
  return withLock(dirname(path), async (lock) => {
    const [content, present] = [await declare(), textAt(path)];
    if (present?.trim() && !present.startsWith(HEADER) && !force) {
      const message = `${displayPath(file)} was not written by "assetry types". Name another file with --out, or pass --force to overwrite it.`;
      throw new AssetryError('ERR_WOULD_OVERWRITE', message);
    }
    removeLeftovers(dirname(path));
    if (content !== present) await lock.write([{ path, content }]);
    return content !== present;
  });
}
