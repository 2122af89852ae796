import { join, parse, resolve } from 'node:path';
import type { ServiceWorkerSettings } from '../../config/service-worker.js';
import { PRIVATE_MAPS } from '../../config/source-maps.js';
import { AssetryError, quote } from '../../support/errors.js';
import { displayPath, relativePath } from '../../support/paths.js';
import { scanLinks } from '../../syntax/js/links.js';
import type { BuildContext } from '../build-context.js';
import { safeName } from '../file-names.js';
import { nothingFound } from '../find-files.js';
import { buildWorker } from '../modules/worker.js';
import { locationAt } from '../text/location.js';
import { type BuildSetup, locatedIn } from './build-setup.js';
import { cachedJob } from './cached-job.js';
import type { JobResult } from './job.js';
import { OutputCollector } from './output-collector.js';

/** Builds the service worker under a hashed name like any output. The server and `publish` give it its fixed URL. */
export function runServiceWorkerJob(
  { src, url, key }: ServiceWorkerSettings,
  setup: BuildSetup,
  outer: BuildContext,
): Promise<JobResult> {
  const { config, debug, filters: manager } = setup;
  const { root, prefix, build } = config;
  const path = resolve(root, src);
  // The worker is not served from the output folder, so it must name its images and its map by their full paths.
  const base = `${prefix}${build.url}/`;

  const make = async (context: BuildContext): Promise<JobResult> => {
    if (!context.has(path)) throw locatedIn(config, ['build', 'serviceWorker'], nothingFound(src, path));
    const collector = new OutputCollector();
    const filters = debug ? [] : [manager.get('minify')];
    const scope = { collector, manager, buildUrl: build.url, filters, base };
    const { content, references } = await buildWorker(path, scope, context);
    if (content.facts.module) {
      throw new AssetryError(
        'ERR_CANNOT_JOIN',
        `${displayPath(path)}: a service worker is one classic script, so it cannot use a top-level await or import a URL. Await inside an event handler, and import only files and packages.`,
      );
    }
    for (const { how, start } of scanLinks(content.traced.text) ?? []) {
      if (how === 'dynamic')
        context.warn(
          `${locationAt(content.traced, start)}: browsers refuse import() in the service worker ${quote(url)}. Use an import statement, or importScripts().`,
        );
    }
    const servedAs = relativePath(build.mapsDir, join(root, PRIVATE_MAPS, url));
    const output = collector.code(content, safeName(parse(url).name), 'js', context, 0, { base, servedAs });
    collector.refer(output.file, references);
    collector.outputs.set(key, [output]);
    return collector;
  };
  return cachedJob({ name: key, inputs: [url, base], make }, setup, outer);
}
