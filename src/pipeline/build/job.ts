import type { BuildOutput } from '../../config/build-manifest.js';
import type { References } from '../../config/references.js';
import type { Checksum } from '../../descriptor/checksum.js';
import type { Asset } from '../assets/asset.js';
import type { BuildContext } from '../build-context.js';
import type { Family } from '../content.js';
import type { MappedImport } from '../modules/mapped-import.js';

/** The sources behind one key of the manifest's `outputs`. */
interface AssetGroup {
  readonly key: string;
  readonly assets: readonly LocatedAsset[];
  /** True where the tag says `type="module"`. */
  readonly module: boolean;
}

export interface LocatedAsset {
  readonly asset: Asset;
  /** Puts the asset's place in the config or template before an error's message. */
  locate(error: unknown): unknown;
}

/** The unit of building and caching: a bundle's scripts, its stylesheets, an asset tag, or a copied file. */
export interface Job {
  readonly family: Family | 'file';
  /** The bundle's name, for a bundle's job. Its stem will not do, since two names can have the same one. */
  readonly bundle?: string;
  /** The path of its outputs, before the hash and extension. A `*` stands for the name of a copied file. */
  readonly stem: string;
  readonly groups: readonly AssetGroup[];
  /** True if each source gets its own output, as in debug mode. */
  readonly separate: boolean;
  /** False for an asset tag. Its template writes a plain `<script>`, so modules must be compiled to a classic script. */
  readonly allowsModules: boolean;
  /** An asset tag may override the build's debug mode. */
  readonly debug?: boolean;
  /** The specifiers that the page's import map resolves, so that they are not bundled. */
  readonly mapped?: readonly MappedImport[];
}

export interface OutputFile {
  readonly bytes: Buffer;
  readonly checksum: Checksum;
}

export interface JobResult {
  /** By their paths in the output folder. */
  readonly files: Map<string, OutputFile>;
  readonly outputs: Map<string, readonly BuildOutput[]>;
  readonly references: Map<string, References>;
}

/** Replaces the disk cache of jobs. The development server keeps results in memory, and knows which are outdated. */
export type JobReuse = (
  key: string,
  make: (context: BuildContext) => Promise<JobResult>,
  context: BuildContext,
) => Promise<JobResult>;

export function joinResults(results: readonly JobResult[]): JobResult {
  return {
    files: new Map(results.flatMap(({ files }) => [...files])),
    outputs: new Map(results.flatMap(({ outputs }) => [...outputs])),
    references: new Map(results.flatMap(({ references }) => [...references])),
  };
}
