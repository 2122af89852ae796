import { BUILD_FORMAT, type BuildManifest, type BuildOutput, hashInName } from '../config/build-manifest.js';
import type { JobResult, OutputFile } from '../pipeline/build/job.js';
import { groupBy } from '../support/maps.js';

/** A page that is open may still ask for a lazy chunk of the build that it was rendered with. */
const MOST_EARLIER_BYTES = 8 * 1024 * 1024;
const MOST_EARLIER_FILES = 500;

const NOTHING: JobResult = { files: new Map(), outputs: new Map(), references: new Map() };

/** Claims to have every output, so that a page can still be rendered and show why the build failed. */
class AnyOutputs extends Map<string, readonly BuildOutput[]> {
  override has(): boolean {
    return true;
  }

  override get(key: string): readonly BuildOutput[] {
    return super.get(key) ?? (key.startsWith('file ') ? [{ file: 'not-built' }] : []);
  }
}

/** How one build differs from the one before. */
export interface Difference {
  /** The stylesheets that have changed, each with its old and its new name. Null where some have come or gone. */
  readonly stylesheets: readonly (readonly [before: string, after: string])[] | null;
  readonly hasOtherScripts: boolean;
  /** Whether a font, an image or another file has changed, which swapping stylesheets would not update. */
  readonly hasOtherFiles: boolean;
}

/** The files of the last build that succeeded, and some of earlier ones. */
export class BuiltFiles {
  #last = NOTHING;
  /** Oldest first. */
  readonly #earlier = new Map<string, OutputFile>();

  get(name: string): OutputFile | undefined {
    return this.#last.files.get(name) ?? this.#earlier.get(name);
  }

  outputOf(key: string): string | undefined {
    return this.#last.outputs.get(key)?.[0]?.file;
  }

  manifest(hasFailed: boolean): BuildManifest {
    const { files, outputs, references } = this.#last;
    const checksums = new Map([...files].map(([name, { checksum }]) => [name, checksum]));
    return {
      format: BUILD_FORMAT,
      files: checksums,
      outputs: hasFailed ? new AnyOutputs(outputs) : outputs,
      references,
      debug: true,
      inputs: null,
    };
  }

  replace(next: JobResult): Difference {
    const before = this.#last;
    this.#last = next;
    for (const [name, file] of before.files)
      if (!next.files.has(name) && !name.endsWith('.map')) this.#earlier.set(name, file);
    let bytes = [...this.#earlier.values()].reduce((sum, file) => sum + file.bytes.length, 0);
    for (const [name, file] of this.#earlier) {
      if (bytes <= MOST_EARLIER_BYTES && this.#earlier.size <= MOST_EARLIER_FILES) break;
      this.#earlier.delete(name);
      bytes -= file.bytes.length;
    }
    return differenceOf(before, next);
  }
}

function differenceOf(before: JobResult, after: JobResult): Difference {
  const namesIn = ({ files }: JobResult, ending: string): string[] =>
    [...files.keys()].filter((name) => name.endsWith(ending));
  const byStem = (build: JobResult): Map<string, string[]> =>
    groupBy(namesIn(build, '.css'), (name) => name.replace(hashInName(name) ?? '', ''));
  const [old, current] = [byStem(before), byStem(after)];
  const hasSameShape =
    old.size === current.size &&
    [...old].every(([stem, names]) => current.get(stem)?.length === names.length);
  const pairs = [...old].flatMap(([stem, names]) =>
    names.map((name, index) => [name, current.get(stem)?.[index] ?? name] as const),
  );

  const added = [...after.files.keys()].filter((name) => !before.files.has(name));
  const inStylesheets = new Set(
    namesIn(after, '.css').flatMap((name) => after.references.get(name)?.assets ?? []),
  );
  const scripts = (build: JobResult): string => String(namesIn(build, '.js').sort());
  return {
    stylesheets:
      hasSameShape && before.outputs.size === after.outputs.size ? pairs.filter(([a, b]) => a !== b) : null,
    hasOtherScripts: scripts(before) !== scripts(after),
    hasOtherFiles: added.some((name) => !/\.(?:css|js|map)$/.test(name) && !inStylesheets.has(name)),
  };
}
