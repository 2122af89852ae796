import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const root = join(import.meta.dirname, '..');
const project = (name, include, more = {}) => ({ extends: true, test: { name, include, ...more } });

/** Files that start processes go first: they take longest, and a fork costs more once a worker has grown. */
class ProcessesFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) =>
      /assetryProcess|child_process|npm-registry/.test(readFileSync(moduleId, 'utf8')) ? 0 : 1;
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  root,
  resolve: {
    alias: [
      { find: /^assetry$/, replacement: join(root, 'src/index.ts') },
      { find: /^assetry\/(server|pipeline|templates|dev)$/, replacement: join(root, 'src/$1/index.ts') },
    ],
  },
  test: {
    // Generous, because these guard against hangs and are no measure of speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The default leaves a core idle, which on a machine with two doubles the time.
    maxWorkers: '100%',
    // Keeps transformed files between runs, by their content.
    experimental: { fsModuleCache: true },
    sequence: { sequencer: ProcessesFirst },
    projects: [
      project('unit', ['test/**/*.test.js'], {
        exclude: ['test/{e2e,package,stress,upstream}/**'],
        // A process for each file would load the source and its dependencies again each time.
        isolate: false,
        globalSetup: 'test/helpers/unit-setup.js',
      }),
      project('stress', ['test/stress/**/*.test.js'], { globalSetup: 'test/helpers/unit-setup.js' }),
      // What runs with a stand-in for npm in `unit` runs here again with the real one.
      project('e2e', ['test/{e2e,docs,vendoring}/**/*.test.js'], { provide: { realNpm: true } }),
      project('package', ['test/package/**/*.test.js'], { globalSetup: 'test/package/setup.js' }),
      project('upstream', ['test/upstream/**/*.test.js']),
    ],
  },
});
