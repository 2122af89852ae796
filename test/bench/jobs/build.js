import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'assetry/pipeline';
import esbuild from 'esbuild';
import { makeProject } from '../build/sources.js';
import { interleave, median, reportRatio, reportValue, timed } from '../measure.js';

/** The same outputs: one minified script and one stylesheet, each with its map, written to disk. */
function direct({ root, scripts, styles }) {
  const bundle = (name, loader, contents) =>
    esbuild.build({
      stdin: { contents, loader, resolveDir: root },
      outfile: join(root, 'public/build', name),
      bundle: true,
      format: 'esm',
      minify: true,
      sourcemap: true,
    });
  return Promise.all([
    bundle('app.js', 'js', scripts.map((path) => `import "${path}";`).join('')),
    bundle('app.css', 'css', styles.map((path) => `@import "${path}";`).join('')),
  ]);
}

function round(project, run, { cold }) {
  const { root, scripts } = project;
  return async () => {
    if (cold)
      for (const made of ['public', '.assetry-cache'])
        rmSync(join(root, made), { recursive: true, force: true });
    else await run(project);
    const time = await timed(() => run(project));
    const outputs = readdirSync(join(root, 'public/build')).filter((name) => /\.(js|css)$/.test(name));
    const text = outputs.map((name) => readFileSync(join(root, 'public/build', name), 'utf8')).join('');
    assert.equal(outputs.length, 2);
    assert.equal(new Set(text.match(/script-\d+\.|rule-\d+-0/g)).size, scripts.length * 2);
    return time;
  };
}

for (const [kind, modules] of [
  ['modules', true],
  ['classic scripts', false],
]) {
  const [small, large] = [200, 2000].map((count) => makeProject(count, modules));
  const assetry = ({ root }) => build(root);
  const { ceiling, cold, unchanged } = await interleave(
    {
      ceiling: round(small, direct, { cold: true }),
      cold: round(small, assetry, { cold: true }),
      unchanged: round(makeProject(200, modules), assetry, { cold: false }),
    },
    21,
  );
  const sizes = await interleave(
    { small: round(small, assetry, { cold: true }), large: round(large, assetry, { cold: true }) },
    5,
  );
  reportRatio(`200 files, ${kind}, time against esbuild`, cold, ceiling, { atMost: 1.5 });
  reportRatio('  with nothing changed, against a cold build', unchanged, cold, { atMost: 0.2 });
  reportRatio('  2000 files, time against 200', sizes.large, sizes.small, { atMost: 11 });
  reportValue('  a cold build of 200 files', median(cold), 'ms');
}
