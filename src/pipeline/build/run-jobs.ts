import { setImmediate as nextTurn } from 'node:timers/promises';
import { AssetryError, messageOf } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import type { BuildSetup } from './config-jobs.js';
import { type Job, type JobResult, joinResults } from './job.js';
import { runJob } from './run-job.js';
import { runGraphJob, runScriptJob } from './script-jobs.js';
import { runServiceWorkerJob } from './service-worker-job.js';

/** Every job runs to its end, so that one build shows all that is wrong and `--watch` learns all files. */
export async function runJobs(
  jobs: readonly Job[],
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  const failures: unknown[] = [];
  const attempt = async <Result>(index: number, run: () => Promise<Result>): Promise<Result[]> => {
    // In a turn of its own, a job gets as far as esbuild, which then works while the next one is read.
    await nextTurn();
    try {
      return [await run()];
    } catch (error) {
      failures[index] = error;
      return [];
    }
  };
  const runAll = async <Result>(
    some: readonly Job[],
    run: (job: Job) => Promise<Result>,
  ): Promise<Result[]> =>
    (await mapInTurn(some, (job) => attempt(jobs.indexOf(job), () => run(job)))).flat() as Result[];

  const isScripts = ({ family, allowsModules }: Job): boolean => family === 'js' && allowsModules;
  const scripts = async (): Promise<JobResult[]> => {
    const results = await runAll(jobs.filter(isScripts), (job) => runScriptJob(job, setup, context));
    const waiting = results.filter((result) => 'job' in result);
    const graph =
      waiting.length > 0
        ? await attempt(jobs.indexOf(waiting[0]?.job as Job), () => runGraphJob(waiting, setup, context))
        : [];
    return [...results.flatMap((result) => ('job' in result ? [] : result)), ...graph];
  };
  const others = (): Promise<JobResult[]> =>
    runAll(
      jobs.filter((job) => !isScripts(job)),
      (job) => runJob(job, setup, context),
    );
  const { serviceWorker } = setup.config.build;
  const worker = serviceWorker
    ? attempt(jobs.length + 1, () => runServiceWorkerJob(serviceWorker, setup, context))
    : [];
  const results = (await Promise.all([scripts(), others(), worker])).flat();

  if (failures.length > 0) throw oneError(failures.flat());
  return joinResults(results);
}

function oneError(errors: readonly unknown[]): unknown {
  const [first] = errors;
  const messages = new Set(errors.map(messageOf));
  const unexpected = errors.find((error) => !(error instanceof AssetryError));
  if (unexpected || messages.size === 1) return unexpected ?? first;
  return new AssetryError((first as AssetryError).code, [...messages].slice(0, 20).join('\n'), {
    cause: first,
  });
}
