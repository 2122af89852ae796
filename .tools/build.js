// Builds dist/: the schemas as standalone validators, the bundles, and the type declarations.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));

// Compiling a schema at start-up would cost several times the whole import.
function compileSchema(name) {
  const schema = JSON.parse(readFileSync(`schemas/${name}.schema.json`, 'utf8'));
  const ajv = new Ajv({ allErrors: true, allowUnionTypes: true, code: { source: true, esm: true } });
  const code = standalone(ajv, ajv.compile(schema));
  if (code.includes('require(')) throw new Error(`${name}.schema.json uses a keyword that needs require().`);
  writeFileSync(
    `src/${name}/schema.generated.js`,
    `${code}\nexport const schema = ${JSON.stringify(schema)};\n`,
  );
}

// Importing a built-in as a module evaluates all of its lazy getters, which loads much of Node.
const lazyBuiltins = {
  name: 'lazy-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|path|module|url|buffer)$/ }, ({ path }) => ({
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

rmSync('dist', { recursive: true, force: true });
for (const name of ['descriptor', 'config']) {
  if (existsSync(`schemas/${name}.schema.json`)) compileSchema(name);
}

// Bundled, because Node takes longer to find and link many small modules than to run them.
const entryPoints = {
  index: 'src/index.ts',
  server: 'src/server/index.ts',
  pipeline: 'src/pipeline/index.ts',
  templates: 'src/templates/index.ts',
  cli: 'src/cli/main.ts',
};
await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, file]) => existsSync(file))),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  plugins: [lazyBuiltins],
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const compiler = spawnSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: ['ignore', 2, 2] });
process.exitCode = compiler.status ?? 1;
