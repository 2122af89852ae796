import type { FileName } from '../descriptor/file-name.js';
import type { CheckedDescriptor, ParsedDescriptor } from '../descriptor/parse.js';
import { formatReference, type Reference } from '../descriptor/reference.js';
import { AssetryError, quote } from '../support/errors.js';
import type { JsonFile } from '../support/json-file.js';

/** A descriptor's file in a product's `etc/`, read or not. */
export interface DescriptorFile extends FileName {
  readonly path: string;
  /** The product's folder that holds it. */
  readonly home: string;
}

/** A valid descriptor of an installed product. */
export interface Entry extends CheckedDescriptor {
  readonly vendor: string;
  readonly product: string;
  readonly source: DescriptorFile;
  /** Where `filepath` is, or should be. */
  readonly file: string | null;
}

/** The result of reading a descriptor's file, valid or not. */
export interface Reading extends Omit<ParsedDescriptor, 'checked'> {
  readonly source: DescriptorFile;
  readonly json: JsonFile;
  readonly file: string | null;
  /** Null where the descriptor is invalid. */
  readonly entry: Entry | null;
}

/** The reference to a descriptor's exact release. */
export function referenceOf(entry: Entry): string {
  return formatReference({ ...entry, version: entry.descriptor.version });
}

/** @throws {AssetryError} `ERR_INVALID_SOURCE` if the descriptor has nothing to put into an import map. */
export function requireImports({ descriptor }: Entry, asked: Reference): void {
  if (descriptor.imports) return;
  throw new AssetryError(
    'ERR_INVALID_SOURCE',
    `${quote(formatReference(asked))} cannot go into the import map, because its descriptor has no "imports". Ask for the variant that is a module, or install one with "assetry add --module".`,
  );
}
