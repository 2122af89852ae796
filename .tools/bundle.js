// Joins src/ into a few CommonJS files, because Node takes longer to find many small files than to run them.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute, relative } from 'node:path';
import { build } from 'rolldown';

const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** Packages that are copied into dist/, since the published ones fail in some place where assetry runs. */
const INLINED = [
  // ES modules only, which Jest cannot load.
  'import-meta-resolve',
  'magic-string',
  'parse5',
  // They require Node's built-ins, which fails in an ES module that esbuild has bundled.
  'mime-types',
  'ssri',
  'tinyglobby',
  // Its UMD wrapper hides its own files from bundlers.
  'jsonc-parser',
];

const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);
const inPackage = (file) => relative('.', file).includes('node_modules');

const packages = {
  name: 'packages',
  async resolveId(id, importer, { kind }) {
    if (!importer || isBuiltin(id) || (inPackage(importer) && !dependencies[id])) return null;
    if (isPackage(id) && !INLINED.includes(id)) return { id, external: true };
    if (kind !== 'require-call') return null;
    // What `lazy` loads gets a file of its own, so that Node does not even read it before its first use.
    const { id: file } = await this.resolve(id, importer);
    const name = isPackage(id) ? `inlined/${id}` : relative('src', file).replace(/\.js$/, '');
    const fileName = `${name.replace(/[/\\]/g, '-')}.cjs`;
    this.emitFile({ type: 'chunk', id: file, fileName });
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

// Most of start-up is V8 reading code. So the main entry is four chunks, and a first tag needs only two.
const CHUNKS = [
  { name: 'core', test: /src[/\\]catalog[/\\]resource-manager\.ts$/ },
  { name: 'pages', test: /src[/\\](config|page)[/\\](?!(site|page)\.ts$).*\.ts$/ },
  { name: 'rules', test: /src[/\\]check[/\\](?!validate\.ts$)/ },
  { name: 'api', test: /src[/\\](page[/\\](site|page)|check[/\\]validate)\.ts$/ },
];

const lazyChunks = {
  name: 'lazy-chunks',
  renderChunk(code) {
    for (const [line, name, load] of code.matchAll(/^const (require_(?:pages|rules)) = (require\(.*\));$/gm))
      code = code.replace(line, `let ${name};`).replaceAll(`${name}.`, () => `(${name} ??= ${load}).`);
    // Nothing in src/ exports a variable, so a chunk's exports need no getters, which slow each call.
    return code.replace(
      /^Object\.defineProperty\(exports, .(\w+)., \{[^}]*return ([\w$]+);\s+\}\s+\}\);$/gm,
      'exports.$1 = $2;',
    );
  },
};

/** Writes dist/NAME.cjs for each entry, and returns all chunks. */
export async function bundle(entries) {
  const { output } = await build({
    input: entries,
    platform: 'node',
    resolve: { mainFields: ['module', 'main'] },
    transform: { target: 'node20.19', define: { 'import.meta.url': OWN_URL } },
    plugins: [packages, builtins, lazyChunks],
    output: {
      dir: 'dist',
      format: 'cjs',
      strict: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      comments: false,
      minifyInternalExports: false,
      // One character past ASCII makes V8 hold and scan the whole file at two bytes each.
      minify: { mangle: false, compress: false, codegen: { removeWhitespace: false, asciiOnly: true } },
      codeSplitting: { groups: CHUNKS },
    },
  });
  return output;
}
