import { expect, it } from 'vitest';
import { lastBuild, projectWith } from '../helpers/building.js';
import { assetryProcess } from '../helpers/command.js';

it('builds a script of 20 MB under a heap of 512 MB', { timeout: 120_000 }, async () => {
  const line = (index) => `function f${index}(a,b){if(a>b)return{x:a+1,y:[b,"é日"]};return a.c(b)}\n`;
  const text = Array.from({ length: 280_000 }, (_, index) => line(index)).join('');
  const root = projectWith({ 'a.js': text }, { js: ['./a.js'] });
  const env = { NODE_OPTIONS: '--max-old-space-size=512' };
  expect(Buffer.byteLength(text)).toBeGreaterThan(20e6);
  expect(await assetryProcess(root, ['build'], { env })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/app\.js has no source map: .*--max-old-space-size/),
  });
  expect(lastBuild(root).js[0].text.startsWith(text)).toBe(true);
});
