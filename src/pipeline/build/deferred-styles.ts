import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import type { BuildTarget } from '../modules/build-target.js';
import type { BuildSetup } from './build-setup.js';
import { cachedJob } from './cached-job.js';
import { type JobResult, joinResults } from './job.js';
import { OutputCollector } from './output-collector.js';

/**
 * Builds the stylesheets that modules import, and adds them to the module graph's result. In development each is a job
 * of its own, so that saving a stylesheet does not bundle the scripts again.
 */
export async function withDeferredStyles(
  graph: JobResult & Pick<BuildTarget, 'deferredStyles'>,
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  const built = new Map<string, string[]>();
  const results = await mapInTurn([...(graph.deferredStyles ?? [])], async ([key, build]) => {
    const make = async (part: BuildContext): Promise<JobResult> => {
      const collector = new OutputCollector();
      const files = await build(
        { collector, manager: setup.filters, buildUrl: setup.config.build.url },
        part,
      );
      collector.outputs.set(
        key,
        files.map((file) => ({ file })),
      );
      return collector;
    };
    const result = await cachedJob({ name: key, inputs: null, make }, setup, context);
    built.set(key, result.outputs.get(key)?.map(({ file }) => file) ?? []);
    return result;
  });
  if (results.length === 0) return graph;
  const whole = joinResults([graph, ...results]);
  for (const [file, { styles, ...rest }] of graph.references)
    if (styles)
      whole.references.set(file, { ...rest, styles: styles.flatMap((name) => built.get(name) ?? name) });
  return whole;
}
