import { createHash } from 'node:crypto';
import { MAX_DESCRIPTOR_MIB } from '../../descriptor/parse.js';
import { type JsonFile, readJsonFile } from '../../support/json-file.js';
import { isRecord } from '../../support/schema.js';

const FIELD = 'x-assetry';

export type DescriptorJson = Readonly<Record<string, unknown>>;

/** The `x-assetry` field, where commands keep their notes. Empty for a descriptor that has none. */
export function notesIn(value: unknown): DescriptorJson {
  return isRecord(value) && isRecord(value[FIELD]) ? value[FIELD] : {};
}

/** The filepaths of a descriptor's generated files. */
export function madeFiles({ made }: DescriptorJson): string[] {
  return isRecord(made) ? Object.keys(made) : [];
}

// Hashes the values with sorted keys, so that reformatting or a checkout with CRLF does not count as an edit.
function sealOf(fields: DescriptorJson, { seal: _, ...notes }: DescriptorJson): string {
  const sorted = (_key: string, value: unknown): unknown =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
  const text = JSON.stringify({ ...fields, [FIELD]: notes }, sorted);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** Adds a command's notes and a seal: a hash that shows later commands whether the descriptor was edited. */
export function sealed(fields: DescriptorJson, notes: DescriptorJson = notesIn(fields)): DescriptorJson {
  return { ...fields, [FIELD]: { ...notes, seal: sealOf(fields, notes) } };
}

/** Whether a command wrote the file and nobody has edited it since. A comment is an edit. */
export function isSealed({ value, problems }: JsonFile): boolean {
  const notes = notesIn(value);
  return problems.length === 0 && isRecord(value) && notes.seal === sealOf(value, notes);
}

export const MAX_DESCRIPTOR_BYTES = MAX_DESCRIPTOR_MIB * 1024 * 1024;

/** The bytes that a value takes in a descriptor's file. */
export function jsonSize(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value, null, 2));
}

export function readDescriptorFile(path: string): JsonFile {
  return readJsonFile(path, MAX_DESCRIPTOR_MIB);
}
