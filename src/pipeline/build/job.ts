import type { BuildOutput } from '../../config/build-manifest.js';
import type { References } from '../../config/references.js';
import type { Checksum } from '../../descriptor/checksum.js';
import type { Asset } from '../assets/asset.js';
import type { BuildContext } from '../build-context.js';
import type { Family } from '../content.js';
import type { MappedImport } from '../modules/mapped-import.js';

/** Sources that get the tags of one key in the manifest. */
interface AssetGroup {
  readonly key: string;
  readonly assets: readonly LocatedAsset[];
  /** True where the tag says `type="module"`. */
  readonly module: boolean;
}

export interface LocatedAsset {
  readonly asset: Asset;
  /** The same error, led by the place in the config or template that names the asset. */
  locate(error: unknown): unknown;
}

/** What is built and cached as one: a bundle's scripts or stylesheets, a template's tag, or a file. */
export interface Job {
  readonly family: Family | 'file';
  /** The path of its outputs, before the hash and extension. A `*` stands for the name of a copied file. */
  readonly stem: string;
  readonly groups: readonly AssetGroup[];
  readonly separate: boolean;
  /** False where the tags may be plain `<script>`, so that modules must become a classic script. */
  readonly allowsModules: boolean;
  /** A template's tag may choose its own mode. */
  readonly debug?: boolean;
  /** What the page's import map has. */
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

/** Takes the place of the cache for whole jobs, in a process that builds again and again and knows what has changed. */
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
