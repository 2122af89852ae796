import { KIND_NAMES, type Kind } from '../descriptor/descriptor.js';
import { formatReference, type Reference } from '../descriptor/reference.js';
import { compareVersions, labelsOf } from '../descriptor/version.js';
import { AssetryError, listOf, quote } from '../support/errors.js';
import { didYouMean } from '../support/nearest.js';
import type { Product } from './product.js';

export function notFound(kind: Kind, reference: Reference, advice: string): AssetryError {
  const asked = quote(formatReference(reference)).slice(1, -1);
  return new AssetryError('ERR_RESOURCE_NOT_FOUND', `No ${KIND_NAMES[kind]} matches ${asked}. ${advice}`);
}

export function unknownPackage(id: string, installed: readonly string[]): string {
  const hint = didYouMean(id, installed) || ' Check the base, or install it with "assetry add".';
  return `No package ${quote(id)} is installed.${hint}`;
}

/** Describes what the product has that comes closest to the request. */
export function whatIsInstalled(product: Product, kind: Kind, { name, variant }: Reference): string {
  const distinct = (texts: string[]): string[] => [...new Set(texts)];
  const all = product.entries();
  const invalid = product.readAll().length - all.length;
  const note = invalid > 0 ? ` ${invalid} of its descriptors cannot be used; run "assetry validate".` : '';
  if (all.length === 0) return `${product.folders.id} has no usable descriptor in etc/.${note}`;

  const named = all.filter((entry) => entry.name === name);
  if (named.length === 0) {
    const names = distinct(all.map((entry) => entry.name));
    return `Names in ${product.folders.id}: ${listOf(names)}.${didYouMean(name, names)}${note}`;
  }
  const ofKind = named.filter((entry) => entry.kind === kind);
  if (ofKind.length === 0)
    return `It is installed as ${KIND_NAMES[kind === 'js' ? 'css' : 'js']} only.${note}`;

  const ofVariant = ofKind.filter((entry) => entry.variant === variant);
  const releases = distinct((ofVariant.length ? ofVariant : ofKind).map((entry) => entry.descriptor.version));
  const installed = `Installed: ${listOf(releases.sort(compareVersions))}`;
  if (ofVariant.length > 0) return `${installed}.${note}`;
  const variants = distinct(ofKind.map((entry) => entry.variant ?? '(none)'));
  return `${installed}, in the variants ${listOf(variants)}.${variant ? didYouMean(variant, variants) : ''}${note}`;
}

/** The error for a number such as 3.1 where it could stand for an installed 3.10; else null. */
export function ambiguity(version: number, releases: readonly string[]): AssetryError | null {
  const other = releases
    .flatMap(labelsOf)
    .find((label) => Number(label) === version && label !== String(version));
  if (other === undefined) return null;
  return new AssetryError(
    'ERR_AMBIGUOUS_VERSION',
    `The number ${version} could mean version ${version} or ${other}. Pass a string: '${version}' or '${other}'.`,
  );
}
