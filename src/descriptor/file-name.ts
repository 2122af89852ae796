import type { Kind } from './descriptor.js';
import { labelsOf } from './version.js';

/** What can be told from a descriptor's file name, without reading the file. */
export interface FileName {
  /** `NAME-VERSION[-VARIANT]`. */
  readonly stem: string;
  /** From the `.js` or `.css` part, where there is one. */
  readonly kind: Kind | null;
  /** True for an administrator's `.json`, false for a package's `.json.dist`. */
  readonly override: boolean;
}

/** A stem, taken apart. */
export interface StemParts {
  readonly name: string;
  /** The version in the file's name: the release, or a branch where the file is an alias. */
  readonly label: string;
  readonly variant: string | null;
}

/** Null for what is not named like a descriptor, such as an editor's backup. */
export function parseFileName(fileName: string): FileName | null {
  const [, stem, kind, dist] = /^([^.].*?)(?:\.(js|css))?\.json(\.dist)?$/i.exec(fileName) ?? [];
  if (stem === undefined) return null;
  return { stem, kind: (kind?.toLowerCase() as Kind | undefined) ?? null, override: dist === undefined };
}

export function formatStem({ name, label, variant }: StemParts): string {
  return `${name}-${label}${variant ? `-${variant}` : ''}`;
}

export function formatFileName({ stem, kind, override }: FileName): string {
  return `${stem}${kind ? `.${kind}` : ''}.json${override ? '' : '.dist'}`;
}

/** Splits a stem, using the descriptor's `name` and `version` to find the parts. Null if they contradict it. */
export function splitStem(stem: string, name: string, version: string): StemParts | null {
  if (!startsWithName(stem, name)) return null;
  const rest = stem.slice(name.length + 1);
  const label = labelsOf(version).findLast((text) => rest === text || rest.startsWith(`${text}-`));
  if (label === undefined || rest === `${label}-`) return null;
  return { name: stem.slice(0, name.length), label, variant: rest.slice(label.length + 1) || null };
}

export function startsWithName(stem: string, name: string): boolean {
  return stem.toLowerCase().startsWith(`${name.toLowerCase()}-`);
}

/** The version in a stem that has this name and variant, or null if it has others. */
export function labelIn(stem: string, name: string, variant: string | null): string | null {
  const ending = variant ? `-${variant}` : '';
  if (!stem.startsWith(`${name}-`) || !stem.endsWith(ending)) return null;
  return stem.slice(name.length + 1, stem.length - ending.length) || null;
}
