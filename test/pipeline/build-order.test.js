import { setTimeout as sleep } from 'node:timers/promises';
import { build, FilterManager } from 'assetry/pipeline';
import { expect, it } from 'vitest';
import { lastBuild, projectWith } from '../helpers/building.js';
import { writeFiles } from '../helpers/files.js';

it('never lets a slow build of older sources finish last', async () => {
  const root = projectWith({ 'a.js': 'older()' }, { js: './a.js', filters: 'slow' });
  const filters = new FilterManager();
  let second;
  filters.set('slow', {
    name: 'slow',
    async apply({ text }) {
      if (second) return text;
      writeFiles(root, { 'a.js': 'newer()' });
      second = build(root, { filters });
      // Long enough for a build that did not wait its turn.
      await Promise.race([second, sleep(300)]);
      return text;
    },
  });
  await build(root, { filters });
  await second;
  expect(lastBuild(root).js[0].text).toContain('newer()');
});
