// Builds dist/: the schemas as standalone validators, the bundles, and the type declarations.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import Ajv from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));

// Compiling a schema at start-up would cost several times the whole import.
function compileSchema(name) {
  const schema = JSON.parse(readFileSync(`schemas/${name}.schema.json`, 'utf8'));
  const ajv = new Ajv({
    allErrors: true,
    inlineRefs: false,
    messages: false,
    allowUnionTypes: true,
    code: { source: true, esm: true },
  });
  const code = standalone(ajv, ajv.compile(schema));
  if (code.includes('require(')) throw new Error(`${name}.schema.json uses a keyword that needs require().`);
  writeFileSync(
    `src/${name}/schema.generated.js`,
    `${code}\nexport const schema = JSON.parse(${JSON.stringify(JSON.stringify(schema))});\n`,
  );
}

// Importing a built-in as a module evaluates all of its lazy getters, which loads much of Node.
const lazyBuiltins = {
  name: 'lazy-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|path|module|url|buffer|util)$/ }, ({ path }) => ({
      path,
      namespace: 'builtin',
    }));
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => {
      const names = Object.keys(process.getBuiltinModule(path));
      const exported = names.map((name) => `export const ${name} = /* @__PURE__ */ take('${name}');`);
      return {
        contents: `const take = (name) => process.getBuiltinModule('${path}')[name];\n${exported.join('\n')}`,
      };
    });
  },
};

// esbuild makes a chunk for each set of entry points that reach a file. When all reach the whole of
// the main entry, that is one chunk, and Node loads one file in place of sixteen.
const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(bundler) {
    bundler.onLoad(
      { filter: /src[/\\](cli|pipeline|server|templates|vendoring)[/\\].*\.ts$/ },
      ({ path }) => ({
        contents: `${readFileSync(path, 'utf8')}\nimport ${JSON.stringify(resolve('src/index.ts'))};`,
        loader: 'ts',
      }),
    );
  },
};

rmSync('dist', { recursive: true, force: true });
for (const name of ['descriptor', 'config']) compileSchema(name);

// Bundled, because Node takes longer to find and link many small modules than to run them.
const entryPoints = {
  index: 'src/index.ts',
  server: 'src/server/index.ts',
  pipeline: 'src/pipeline/index.ts',
  templates: 'src/templates/index.ts',
  cli: 'src/cli/main.ts',
};
await build({
  entryPoints,
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  plugins: [lazyBuiltins, oneCoreChunk],
  // The import that oneCoreChunk adds is meant to have no effect but on the chunks.
  logOverride: { 'ignored-bare-import': 'silent' },
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const compiler = spawnSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: ['ignore', 2, 2] });
process.exitCode = compiler.status ?? 1;
