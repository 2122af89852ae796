// Joins src/ into a few CommonJS files, because Node takes longer to find many small files than to run them.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute, relative, resolve } from 'node:path';
import { build } from 'rolldown';

const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** Packages that are copied into dist/, since the published ones fail in some place where assetry runs. */
const INLINED = [
  // ES modules only, which Jest cannot load.
  'magic-string',
  'parse5',
  // They require Node's built-ins, which fails in an ES module that esbuild has bundled.
  'mime-types',
  'ssri',
  'tinyglobby',
  // Its UMD wrapper hides its own files from bundlers.
  'jsonc-parser',
];

const packages = {
  name: 'packages',
  async resolveId(id, importer, { kind }) {
    if (!importer || id.startsWith('.') || isAbsolute(id) || isBuiltin(id)) return null;
    if (relative('.', importer).includes('node_modules') && !dependencies[id]) return null;
    if (!INLINED.includes(id)) return { id, external: true };
    if (kind !== 'require-call') return null;
    // A file of its own, so that Node does not even read it before its first use.
    const fileName = `inlined-${id}.cjs`;
    this.emitFile({ type: 'chunk', id: (await this.resolve(id, importer)).id, fileName });
    return { id: `./${fileName}`, external: 'absolute' };
  },
};

// An ES module that esbuild has bundled has no `require` to load a built-in with.
const builtins = {
  name: 'builtins',
  renderChunk: (code) =>
    code.replace(/\brequire\(["']([\w:/]+)["']\)/g, (call, id) =>
      isBuiltin(id) ? `process.getBuiltinModule("${id}")` : call,
    ),
};

// Nor has it a `__filename`. The code is then part of the app, so the app's own file stands in.
const OWN_URL = `process.getBuiltinModule('node:url')
  .pathToFileURL(typeof __filename === 'string' ? __filename : (process.argv[1] ?? 'app')).href`;

/** Writes dist/NAME.cjs for each entry, and returns all chunks. */
export async function bundle(entries) {
  const { output } = await build({
    input: entries,
    platform: 'node',
    resolve: { mainFields: ['module', 'main'] },
    transform: { target: 'node20.19', define: { 'import.meta.url': OWN_URL } },
    plugins: [packages, builtins],
    output: {
      dir: 'dist',
      format: 'cjs',
      strict: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      comments: false,
      // All that the main entry imports is one file.
      codeSplitting: { groups: [{ name: 'core', test: (id) => id === resolve(entries.index) }] },
    },
  });
  return output;
}
