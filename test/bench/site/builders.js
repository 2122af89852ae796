import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Site } from 'assetry';
import { ROOT } from '../measure.js';
import { ENTRIES, makeSite } from './sources.js';

const script = (entry) => `src/${entry}.ts`;
const stylesheet = (entry) => `src/styles/${entry}.scss`;
const INPUTS = ENTRIES.flatMap((entry) => [script(entry), stylesheet(entry)]);
const readOutput = (root, name) => JSON.parse(readFileSync(join(root, 'public/build', name), 'utf8'));

/** The tags that Vite's guide to backend integration asks for. `outputOf` gives a `file` and its `imports`. */
function tagsFor(page, outputOf) {
  const entries = ['layout', page];
  const imported = new Set(entries.flatMap((entry) => outputOf(script(entry)).imports));
  for (const key of imported) for (const next of outputOf(key).imports) imported.add(next);
  const url = (key) => `/build/${outputOf(key).file}`;
  return [
    ...entries.map((entry) => `<link rel="stylesheet" href="${url(stylesheet(entry))}">`),
    ...entries.map((entry) => `<script type="module" src="${url(script(entry))}"></script>`),
    ...[...imported].map((key) => `<link rel="modulepreload" href="${url(key)}">`),
  ].join('\n');
}

/** Each has its `config` files, the arguments of its process, and a page's tags. All write to public/build. */
export const BUILDERS = {
  assetry: {
    config: {
      'assetry.config.json': JSON.stringify({
        bundles: Object.fromEntries(
          ENTRIES.map((entry) => [
            entry,
            {
              js: `./${script(entry)}`,
              css: `./${stylesheet(entry)}`,
              filters: ['minify'],
              requires: entry === 'layout' ? [] : ['layout'],
            },
          ]),
        ),
      }),
    },
    args: [join(ROOT, 'dist/cli.js'), 'build'],
    tags: (root, page) => String(Site.load(join(root, 'assetry.config.json')).page().add(page).render()),
  },
  Vite: {
    config: {
      'vite.config.js': `export default ${JSON.stringify({
        base: '/build/',
        publicDir: false,
        build: { outDir: 'public/build', assetsDir: '', manifest: true, rolldownOptions: { input: INPUTS } },
      })};`,
    },
    args: [join(ROOT, 'node_modules/vite/bin/vite.js'), 'build'],
    tags(root, page) {
      const manifest = readOutput(root, '.vite/manifest.json');
      return tagsFor(page, (key) => ({ imports: [], ...manifest[key] }));
    },
  },
  esbuild: {
    config: {},
    args: [join(import.meta.dirname, 'esbuild-build.js'), ...INPUTS],
    tags(root, page) {
      const outputs = Object.entries(readOutput(root, 'meta.json'));
      return tagsFor(page, (key) => {
        const [path, { imports }] = outputs.find(([path, { entryPoint }]) =>
          [path, entryPoint].includes(key),
        );
        const atOnce = imports.filter(({ kind }) => kind === 'import-statement');
        return { file: basename(path), imports: atOnce.map(({ path }) => path) };
      });
    },
  },
};

/** A copy of the site for one builder. */
export function siteFor(name, scale = 1) {
  const { config, args, tags } = BUILDERS[name];
  const site = makeSite(scale);
  for (const [file, text] of Object.entries(config)) site.write(file, text);
  return {
    ...site,
    build: () => execFileSync(process.execPath, args, { cwd: site.root, stdio: 'pipe' }),
    tags: (page) => tags(site.root, page),
    clean() {
      for (const made of ['public', '.assetry-cache'])
        rmSync(join(site.root, made), { recursive: true, force: true });
    },
  };
}
