import type { NewDist } from '../base/descriptor-files.js';
import { type DescriptorJson, jsonSize, MAX_DESCRIPTOR_BYTES, sealed } from '../base/seal.js';
import { kindOfPath } from '../select/conventions.js';
import { type Name, variantOf } from '../select/naming.js';

/**
 * The descriptors to write for a file: its own, and a copy under its alias. If its companions do not fit in one
 * descriptor, the variants `files1`, `files2` and so on list the rest. Pages never read those.
 */
export function descriptorsFor(dist: NewDist, alias: Name | undefined): NewDist[] {
  const [own, ...parts] = splitFileList(dist) as [NewDist, ...NewDist[]];
  const copy = alias && { ...own, ...alias, fields: sealed({ ...own.fields, name: alias.name }) };
  return [...parts, own, ...(copy ? [copy] : [])];
}

function splitFileList(dist: NewDist): NewDist[] {
  const files = Object.entries((dist.fields.files ?? {}) as Record<string, string>);
  // Fewer files cannot reach the limit, so most descriptors need not be measured.
  if (files.length < 200 || jsonSize(dist.fields) < MAX_DESCRIPTOR_BYTES) return [dist];
  const listing = (entries: readonly (readonly [string, string])[]): DescriptorJson =>
    sealed({ ...dist.fields, files: Object.fromEntries(entries) });
  // Modules and workers stay in the main descriptor, since pages read their integrity and URLs from it.
  const stays = ([filepath]: readonly [string, string]): boolean =>
    kindOfPath(filepath) === 'js' && (dist.fields.type === 'module' || /worker[^/]*$/i.test(filepath));

  const { imports: _, staticImports: __, ...plain } = dist.fields;
  const room = MAX_DESCRIPTOR_BYTES - jsonSize({ ...plain, files: {} }) - 1024;
  const parts: [string, string][][] = [];
  let left = 0;
  for (const entry of files.filter((entry) => !stays(entry))) {
    const size = jsonSize(entry);
    if (size > left) {
      parts.push([]);
      left = room;
    }
    parts.at(-1)?.push(entry);
    left -= size;
  }
  return [
    { ...dist, fields: listing(files.filter(stays)) },
    ...parts.map((entries, index) => ({
      ...dist,
      variant: variantOf(dist.variant, `files${index + 1}`),
      fields: sealed({ ...plain, files: Object.fromEntries(entries) }),
    })),
  ];
}
