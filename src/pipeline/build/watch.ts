import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readConfig, requireValid } from '../../config/config.js';
import { ChangeTracker } from '../../support/change-tracker.js';
import { BuildContext } from '../build-context.js';
import { currentState, subjectOf } from '../cache/dependencies.js';
import { type BuildOptions, type BuildResult, buildWith, contextFor } from './build.js';

interface Watcher {
  built(result: BuildResult): void;
  failed(error: unknown): void;
}

/**
 * Builds whenever the config, or anything that the last build looked at, has changed. It polls, because
 * file events do not cross network and container mounts.
 */
export async function watch(configFile: string, options: BuildOptions, watcher: Watcher): Promise<never> {
  for (;;) {
    const root = dirname(configFile);
    let context = new BuildContext({ root });
    const configState = context.stateOf(`file ${configFile}`);
    try {
      const config = requireValid(readConfig(configFile));
      context = contextFor(config);
      watcher.built(await buildWith(config, options, context));
    } catch (error) {
      watcher.failed(error);
    }
    context.depend(`file ${configFile}`, configState);

    const tracker = new ChangeTracker();
    for (const [dependency, state] of context.dependencies) {
      // Given a path, the tracker skips the check while that file's times are the same. Other kinds are checked each time.
      const path = dependency.startsWith('file ') ? subjectOf(dependency) : '';
      tracker.track(path, () => currentState(dependency, root) === state, dependency);
    }
    while (!tracker.hasChanged()) await sleep(50);
  }
}
