import { join } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import { type Claim, claimsOf } from '../../catalog/claims.js';
import type { Reading } from '../../catalog/entry.js';
import { invalidDescriptor, type Product } from '../../catalog/product.js';
import { parseLastmod } from '../../descriptor/lastmod.js';
import { isLocalUrl, pathOfUrl } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import { displayPath } from '../../support/paths.js';
import { type PublicFile, plainFile } from './public-file.js';
import { declaredQuery, holdsVersion } from './versions.js';

/** The local URLs that descriptors give to files. Any descriptor may name any URL, so all are read. */
export class DeclaredUrls {
  /** Folders that could not be listed, whose URLs are therefore unknown. */
  readonly unlisted: AssetryError[] = [];
  readonly invalid: Reading[] = [];
  /** URLs that two descriptors of equal rank claim for different bytes. */
  readonly conflicts = new Map<string, AssetryError>();
  readonly #claims = new Map<string, { readonly claim: Claim; readonly product: Product }>();
  readonly #broken = new Map<string, Reading>();

  constructor(catalog: Catalog) {
    this.#attempt(() => {
      for (const id of catalog.packageIds())
        this.#attempt(() => this.#add(catalog.product(...(id.split('/') as [string, string]))));
    });
  }

  paths(): Iterable<string> {
    return this.#claims.keys();
  }

  find(path: string): { readonly file: PublicFile; readonly product: Product } | null {
    const found = this.#claims.get(path);
    return found ? { file: fileOf(found.claim, found.product), product: found.product } : null;
  }

  /** The file at a path that only an invalid descriptor claims. Requests for it fail with that descriptor's error. */
  findBroken(path: string): PublicFile | null {
    const reading = this.#broken.get(path);
    return reading?.file ? { ...plainFile(reading.file), fault: invalidDescriptor(reading) } : null;
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof AssetryError)) throw error;
      this.unlisted.push(error);
    }
  }

  #add(product: Product | null): void {
    if (!product) return;
    for (const reading of product.readAll()) {
      if (reading.entry) {
        for (const claim of claimsOf(reading.entry, product.folders)) this.#claim(claim, product);
      } else {
        this.invalid.push(reading);
        if (reading.url && isLocalUrl(reading.url)) this.#broken.set(pathOfUrl(reading.url), reading);
      }
    }
  }

  #claim(claim: Claim, product: Product): void {
    const rival = this.#claims.get(claim.path)?.claim;
    if (!rival || rankOf(claim) > rankOf(rival)) this.#claims.set(claim.path, { claim, product });
    if (!rival || rival.entry.source.override !== claim.entry.source.override) return;
    if (claim.checksum && rival.checksum?.agreesWith(claim.checksum) === false) {
      const message = `${displayPath(claim.entry.source.path)}: the URL ${quote(claim.path)} is also claimed for a different file, by ${displayPath(rival.entry.source.path)}. Give one of them another srcurl.`;
      this.conflicts.set(claim.path, new AssetryError('ERR_URL_CONFLICT', message));
    }
  }
}

/** An override comes first, then a claim that can be checked, then one that has a type and a date. */
function rankOf({ entry, checksum, companion }: Claim): number {
  return (entry.source.override ? 4 : 0) + (checksum ? 2 : 0) + (companion === null ? 1 : 0);
}

function fileOf({ path, companion, checksum, entry }: Claim, { folders }: Product): PublicFile {
  const { descriptor, source, url } = entry;
  const { version, mime, lastmod = '' } = descriptor;
  const declared = { checksum, origin: displayPath(source.path), immutable: holdsVersion(path, version) };
  if (companion !== null) {
    const inner = folders.innerPath(companion) ?? '';
    return { ...plainFile(folders.find(inner) ?? join(source.home, inner)), ...declared };
  }
  const timestamp = parseLastmod(lastmod)?.timestamp ?? null;
  return {
    ...plainFile(entry.file as string),
    ...declared,
    mime: mime.toLowerCase(),
    modified: timestamp === null ? null : timestamp * 1000,
    namesVersion: declaredQuery(url, version),
  };
}
