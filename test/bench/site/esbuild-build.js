// The least that a build of the site can do: no hashes for integrity, no source maps and no cache.
import { writeFileSync } from 'node:fs';
import esbuild from 'esbuild';
import { compile } from 'sass';

const sass = {
  name: 'sass',
  setup: (build) =>
    build.onLoad({ filter: /\.scss$/ }, ({ path }) => ({ contents: compile(path).css, loader: 'css' })),
};
const { metafile } = await esbuild.build({
  entryPoints: process.argv.slice(2),
  entryNames: '[name]-[hash]',
  outdir: 'public/build',
  bundle: true,
  splitting: true,
  format: 'esm',
  minify: true,
  metafile: true,
  plugins: [sass],
});
writeFileSync('public/build/meta.json', JSON.stringify(metafile.outputs));
