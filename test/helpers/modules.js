import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';

const RUNNER = `
const { parentPort, workerData } = require('node:worker_threads');
Object.assign(globalThis, { log: [], later: [] });
(async () => {
  for (const url of workerData) await import(url);
  while (later.length > 0) await later.shift()();
  parentPort.postMessage(log);
})();`;

/**
 * Runs modules one after the other with Node's own loader, as one page would, then each function that
 * they put into `later`. Gives what they put into `log`. Their folder needs `"type": "module"`.
 */
export async function runModules(folder, files) {
  const workerData = files.map((file) => pathToFileURL(join(folder, file)).href);
  const [log] = await once(new Worker(RUNNER, { eval: true, workerData, execArgv: [] }), 'message');
  return log;
}

/** The files that get a tag for these bundles' scripts. */
export function scriptsOf({ manifest }, ...bundles) {
  return bundles.flatMap((name) =>
    Object.entries(manifest.outputs)
      .filter(([key]) => key.startsWith(`bundle ${name} js `))
      .flatMap(([, outputs]) => outputs.map(({ file }) => file)),
  );
}

export function runBundles(build, ...bundles) {
  return runModules(build.outDir, scriptsOf(build, ...bundles));
}
