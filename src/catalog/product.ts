import { basename, join } from 'node:path';
import type { Checksum } from '../descriptor/checksum.js';
import { KIND_NAMES, type Kind } from '../descriptor/descriptor.js';
import { labelIn, parseFileName } from '../descriptor/file-name.js';
import { MAX_DESCRIPTOR_MIB, parseDescriptor } from '../descriptor/parse.js';
import type { ChangeTracker } from '../support/change-tracker.js';
import { type AssetryError, quote } from '../support/errors.js';
import { readJsonFile } from '../support/json-file.js';
import { fileError } from '../support/json-position.js';
import { remember } from '../support/maps.js';
import { partitionPoint } from '../support/partition-point.js';
import { listFolder } from '../support/paths.js';
import { error, invalidates, type JsonPath, type Problem } from '../support/problem.js';
import type { DescriptorFile, Entry, Reading } from './entry.js';
import { PackageFolders } from './package-folders.js';
import type { Shelf, Slot } from './resolve.js';

/** One product's descriptors across the search path. Each is read when it is first needed, and once. */
export class Product {
  readonly folders: PackageFolders;
  /** Every descriptor's file, including those that an earlier base hides with a file of the same name. */
  readonly allFiles: readonly DescriptorFile[];
  readonly #byStem = new Map<string, DescriptorFile[]>();
  readonly #stems: readonly string[];
  readonly #readings = new Map<DescriptorFile, Reading>();
  readonly #places = new Map<string, string | null>();
  #entries: readonly Entry[] | undefined;
  readonly #tracker: ChangeTracker | null;

  constructor(
    readonly vendor: string,
    readonly name: string,
    folders: readonly string[],
    tracker: ChangeTracker | null,
  ) {
    this.folders = new PackageFolders(`${vendor}/${name}`, folders);
    this.#tracker = tracker;
    this.allFiles = folders.flatMap((home) => {
      const etc = join(home, 'etc');
      const names = listFolder(etc);
      tracker?.track(etc, () => listFolder(etc).join('/') === names.join('/'));
      return names.flatMap((fileName) => {
        const parsed = parseFileName(fileName);
        return parsed ? [{ ...parsed, path: join(etc, fileName), home }] : [];
      });
    });
    for (const file of this.allFiles) {
      const same = this.#byStem.get(file.stem) ?? [];
      if (!same.some(({ kind, override }) => kind === file.kind && override === file.override))
        same.push(file);
      this.#byStem.set(file.stem, same);
    }
    this.#stems = [...this.#byStem.keys()].sort();
  }

  /** Reads every descriptor that no other file hides. */
  readAll(): Reading[] {
    return this.isForeign() ? [] : [...this.#byStem.values()].flat().map((file) => this.read(file));
  }

  /** Whether `etc/` holds only JSON of another kind, as it may in any package under `node_modules`. */
  isForeign(): boolean {
    return !this.allFiles.some((file) => {
      if (!file.override) return true;
      const { json } = this.read(file);
      if (/"\s*srcurl\s*"/i.test(json.text)) return true;
      if (json.value !== undefined) return /-\d/.test(file.stem) && /"(?:mime|checksum)"/i.test(json.text);
      return file.stem.startsWith(`${this.name}-`) || /-\d+\.\d/.test(file.stem);
    });
  }

  /** The valid descriptors: releases and aliases, overrides and the `.dist` files that they replace. */
  entries(): Entry[] {
    this.#entries ??= this.readAll().flatMap((reading) => reading.entry ?? []);
    return [...this.#entries];
  }

  /** The declared checksums of files and companions, by absolute path. An override's wins. */
  checksumsByFile(): Map<string, Checksum> {
    const checksums = new Map<string, Checksum>();
    const entries = this.entries().sort((a, b) => Number(a.source.override) - Number(b.source.override));
    for (const { file, checksum, companions, source } of entries) {
      if (file && checksum) checksums.set(file, checksum);
      for (const [filepath, declared] of companions) {
        const place = this.locate(filepath, source);
        if (place) checksums.set(place, declared);
      }
    }
    return checksums;
  }

  /** The absolute path of a descriptor's filepath. It is cached, since aliases and variants name the same files. */
  locate(filepath: string, { home }: DescriptorFile): string | null {
    return remember(this.#places, `${home}\0${filepath}`, () => this.folders.locate(filepath, home));
  }

  read(source: DescriptorFile): Reading {
    let reading = this.#readings.get(source);
    if (!reading) {
      reading = this.#load(source);
      this.#readings.set(source, reading);
    }
    return reading;
  }

  /** The files of one kind, name and variant, by the version in their names. */
  shelf(kind: Kind, name: string, variant: string | null): Shelf<Reading> {
    const stems = new Map<string, DescriptorFile[]>();
    for (const stem of startingWith(this.#stems, `${name}-`)) {
      const label = labelIn(stem, name, variant);
      if (label !== null) stems.set(label, this.#byStem.get(stem) ?? []);
    }
    // An invalid file counts as a match unless it plainly describes something else, so that the lookup fails on it.
    const takesPart = (reading: Reading, label: string): boolean =>
      (reading.kind ?? kind) === kind &&
      (!reading.parts || (reading.parts.name === name && reading.parts.label === label));
    const first = (label: string, override: boolean): Reading | null => {
      const files = (stems.get(label) ?? []).filter(
        (file) => file.override === override && (file.kind ?? kind) === kind,
      );
      return files.map((file) => this.read(file)).find((reading) => takesPart(reading, label)) ?? null;
    };
    return {
      labels: [...stems.keys()],
      slot: (label): Slot<Reading> => ({ override: first(label, true), dist: first(label, false) }),
      releaseOf: (reading) => reading.entry?.descriptor.version ?? null,
    };
  }

  #load(source: DescriptorFile): Reading {
    const json = readJsonFile(source.path, MAX_DESCRIPTOR_MIB);
    this.#tracker?.track(source.path, () => {
      const now = readJsonFile(source.path, MAX_DESCRIPTOR_MIB);
      return now.text === json.text && now.problems[0]?.code === json.problems[0]?.code;
    });
    const parsed = parseDescriptor(json, source);
    const { checked, fields } = parsed;
    const problems = [...parsed.problems];

    const outside = (at: JsonPath, filepath: string): void => {
      const fix = /\p{Cc}/u.test(filepath)
        ? 'In JSON a single backslash is an escape, so write'
        : 'Put the file inside it, and write';
      const message = `${quote(filepath)} is outside the product's folder. ${fix} its path as "${this.folders.id}/…".`;
      problems.push(error('outside-product', at, message));
    };
    const file = fields.filepath === undefined ? null : this.locate(fields.filepath, source);
    if (fields.filepath !== undefined && file === null) outside(['filepath'], fields.filepath);
    for (const filepath of Object.keys(fields.files ?? {})) {
      if (this.folders.innerPath(filepath) === null) outside(['files', filepath], filepath);
    }
    for (const [specifier, filepath] of Object.entries(fields.imports ?? {})) {
      if (this.folders.innerPath(filepath) === null) outside(['imports', specifier], filepath);
    }

    const stray = source.override ? this.#strayOverride(source, parsed) : null;
    if (stray) problems.push(stray);
    const valid = checked && !problems.some(invalidates);
    // Spreading into a new object here would take a tenth of the time of `validate`.
    const entry = valid
      ? Object.assign(checked, { vendor: this.vendor, product: this.name, source, file })
      : null;
    // An override with the wrong content must fail the lookups that it was meant for, so its file name decides.
    return Object.assign(
      parsed,
      { source, json, file, problems, entry },
      stray && { kind: source.kind, parts: null },
    );
  }

  /** Reports an override whose kind, name or version differs from the `.dist` that it replaces. */
  #strayOverride(source: DescriptorFile, { kind, parts }: Pick<Reading, 'kind' | 'parts'>): Problem | null {
    const replaced = (this.#byStem.get(source.stem) ?? [])
      .filter((file) => !file.override && (!source.kind || (file.kind ?? source.kind) === source.kind))
      .map((file) => this.read(file));
    const [first] = replaced;
    if (!first) return null;
    const sameKind = replaced.filter((dist) => !kind || (dist.kind ?? kind) === kind);
    const dist = basename(first.source.path);
    if (kind && sameKind.length === 0) {
      const message = `this override is ${KIND_NAMES[kind]}, but the ${dist} that it replaces is not. Correct "mime".`;
      return error('kind-mismatch', ['mime'], message);
    }
    if (
      !parts ||
      sameKind.some(
        (other) => !other.parts || (other.parts.name === parts.name && other.parts.label === parts.label),
      )
    ) {
      return null;
    }
    return error(
      'version-mismatch',
      ['version'],
      `name and version do not fit those of ${dist}, which this replaces. Copy them from there.`,
    );
  }
}

function startingWith(sorted: readonly string[], start: string): string[] {
  const first = partitionPoint(sorted, (text) => text < start);
  return sorted.slice(
    first,
    partitionPoint(sorted, (text) => text < start || text.startsWith(start)),
  );
}

export function invalidDescriptor({ json, problems }: Reading): AssetryError {
  return fileError('ERR_INVALID_DESCRIPTOR', json, problems.filter(invalidates));
}
