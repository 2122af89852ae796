import { setImmediate as nextTurn } from 'node:timers/promises';
import { AssetryError, messageOf } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import type { BuildSetup } from './build-setup.js';
import { type Job, type JobResult, joinResults } from './job.js';
import { runJob } from './run-job.js';
import { runGraphJob, runScriptJob } from './script-jobs.js';
import { runServiceWorkerJob } from './service-worker-job.js';

/** A failed job does not stop the others, so that one build reports every error and `--watch` learns of every file. */
export async function runJobs(
  jobs: readonly Job[],
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  const failures: unknown[] = [];
  const attempt = async <Result>(index: number, run: () => Promise<Result>): Promise<Result[]> => {
    // Each job starts in its own turn of the event loop, so esbuild can work on one while the next reads its sources.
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

  if (failures.length > 0) throw joinErrors(failures.flat());
  return joinResults(results);
}

const MOST_ERRORS = 20;

/** Joins the jobs' errors into one. An unexpected error is returned alone, with its stack. */
function joinErrors(errors: readonly unknown[]): unknown {
  const [first] = errors;
  const messages = new Set(errors.map(messageOf));
  const unexpected = errors.find((error) => !(error instanceof AssetryError));
  if (unexpected || messages.size === 1) return unexpected ?? first;
  const lines = [...messages].slice(0, MOST_ERRORS);
  if (messages.size > MOST_ERRORS) lines.push(`And ${messages.size - MOST_ERRORS} more.`);
  return new AssetryError((first as AssetryError).code, lines.join('\n'), { cause: first });
}
