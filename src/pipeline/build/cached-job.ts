import { BUILD_FORMAT, type BuildOutput } from '../../config/build-manifest.js';
import type { References } from '../../config/references.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { BuildContext } from '../build-context.js';
import { type Cache, readIfPossible } from '../cache/cache.js';
import { cached } from '../cache/cached.js';
import type { BuildSetup } from './build-setup.js';
import type { JobResult, OutputFile } from './job.js';
import { pathOfOutput } from './private-maps.js';

/** The cache keeps only the names and hashes of a job's files. Their bytes are read back from the output folder. */
interface Stored {
  readonly files: readonly [file: string, integrity: string][];
  readonly outputs: readonly [key: string, outputs: readonly BuildOutput[]][];
  readonly references: readonly [file: string, references: References][];
}

interface JobWork {
  readonly name: unknown;
  /** What the result depends on, apart from the config's bundles and the files that the job reads. */
  readonly inputs: unknown;
  make(context: BuildContext): Promise<JobResult>;
}

/** Reuses a job's last result if its inputs are unchanged and its files still exist. Otherwise runs the job. */
export function cachedJob(
  { name, inputs, make }: JobWork,
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  if (setup.reuse) return setup.reuse(JSON.stringify([name, inputs]), make, context);
  const { build } = setup.config;
  return cached<JobResult, Stored>(context.settings.cache as Cache, context, {
    name: JSON.stringify([name, setup.debug]),
    inputs: [BUILD_FORMAT, context.settings.outDir, setup.cacheKey, inputs],
    make,
    store: ({ files, outputs, references }) => ({
      files: [...files].map(([file, { checksum }]) => [file, checksum.text]),
      outputs: [...outputs],
      references: [...references],
    }),
    restore: (stored) => {
      const files = new Map<string, OutputFile>();
      for (const [file, integrity] of stored.files) {
        const bytes = readIfPossible(pathOfOutput(file, build));
        const checksum = bytes && Checksum.of(bytes);
        if (!bytes || checksum?.text !== integrity) return null;
        files.set(file, { bytes, checksum });
      }
      return { files, outputs: new Map(stored.outputs), references: new Map(stored.references) };
    },
  });
}
