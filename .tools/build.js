// Builds dist/: the schemas as standalone validators, the bundles, and the type declarations.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'rolldown';
import { bundle } from './bundle.js';
import { noticesFor } from './notices.js';

process.chdir(join(import.meta.dirname, '..'));

const LIBRARY = {
  index: 'src/index.ts',
  server: 'src/server/index.ts',
  pipeline: 'src/pipeline/index.ts',
  templates: 'src/templates/index.ts',
  dev: 'src/dev/index.ts',
};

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
  // The validator holds the schema as its first constant.
  const [, constant] = /const (schema\d+) = \{"\$schema"/.exec(code);
  writeFileSync(`src/${name}/schema.generated.js`, `${code}\nexport const schema = ${constant};\n`);
}

// The development server sends its client as text.
async function compileClient() {
  const { output } = await build({
    input: 'src/dev/client/main.ts',
    write: false,
    output: { format: 'iife', strict: true, comments: false },
  });
  writeFileSync('src/dev/client.generated.js', `export const CLIENT = ${JSON.stringify(output[0].code)};\n`);
}

rmSync('dist', { recursive: true, force: true });
for (const name of ['descriptor', 'config']) compileSchema(name);
await compileClient();

// The code is CommonJS, which Jest can load and which can load a package on first use. The modules only
// pass its exports on, so a process has one copy of each class however it loads them.
const chunks = await bundle({ ...LIBRARY, cli: 'src/cli/main.ts' });
for (const [name, source] of Object.entries(LIBRARY)) {
  const names = chunks.find(({ fileName }) => fileName === `${name}.cjs`).exports.join(', ');
  writeFileSync(
    `dist/${name}.js`,
    `import entry from './${name}.cjs';\nexport const { ${names} } = entry;\n`,
  );
  writeFileSync(`dist/${name}.d.ts`, `export * from '${source.replace(/^src(.*)ts$/, './types$1js')}';\n`);
}
// An `import` would first scan the file for its exports, which takes longer than many commands do.
const start = "process.getBuiltinModule('node:module').createRequire(import.meta.url)('./cli.cjs');";
writeFileSync('dist/cli.js', `#!/usr/bin/env node\n${start}\n`, { mode: 0o755 });
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(chunks.flatMap(({ moduleIds }) => moduleIds)));

mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const compiler = spawnSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: ['ignore', 2, 2] });
process.exitCode = compiler.status ?? 1;
