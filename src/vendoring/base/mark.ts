import { createHash } from 'node:crypto';
import { MAX_DESCRIPTOR_MIB } from '../../descriptor/parse.js';
import { type JsonFile, readJsonFile } from '../../support/json-file.js';
import { isRecord } from '../../support/schema.js';

const FIELD = 'x-assetry';

export type Fields = Readonly<Record<string, unknown>>;

/** What a command noted in a descriptor that it wrote. Empty for any other. */
export function markIn(value: unknown): Fields {
  return isRecord(value) && isRecord(value[FIELD]) ? value[FIELD] : {};
}

// Of the values with their keys sorted, so that a formatter or a checkout with CRLF does not count as an edit.
function sealOf(fields: Fields, { seal: _, ...mark }: Fields): string {
  const sorted = (_key: string, value: unknown): unknown =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
  const text = JSON.stringify({ ...fields, [FIELD]: mark }, sorted);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** A descriptor with a mark, and a seal by which a later command tells that nobody has edited it. */
export function sealed(fields: Fields, mark: Fields = markIn(fields)): Fields {
  return { ...fields, [FIELD]: { ...mark, seal: sealOf(fields, mark) } };
}

/** Whether a command wrote the file and nobody has edited it since. A comment is an edit. */
export function isSealed({ value, problems }: JsonFile): boolean {
  const mark = markIn(value);
  return problems.length === 0 && isRecord(value) && mark.seal === sealOf(value, mark);
}

export function readDescriptorFile(path: string): JsonFile {
  return readJsonFile(path, MAX_DESCRIPTOR_MIB);
}
