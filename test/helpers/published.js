import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { assetry } from './command.js';

const DECODERS = { '.br': brotliDecompressSync, '.gz': gunzipSync };

export function publish(root, ...flags) {
  return assetry(root, ['publish', 'out', ...flags]);
}

/** The files and links below a folder, sorted, without `publish`'s record. */
export function namesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== '.assetry-published.json')
    .flatMap((entry) =>
      entry.isDirectory()
        ? namesIn(join(folder, entry.name)).map((name) => `${entry.name}/${name}`)
        : entry.name,
    )
    .sort();
}

/** A published file's text, decoded where its name says that it is compressed. */
export function textIn(folder, name) {
  const bytes = readFileSync(join(folder, name));
  return (DECODERS[name.slice(-3)]?.(bytes) ?? bytes).toString();
}

export function withCompressed(...names) {
  return names.flatMap((name) => [name, `${name}.br`, `${name}.gz`]);
}
