import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from '../support/decode-text.js';
import { entryType } from '../support/paths.js';
import { scanModule } from '../syntax/js/module.js';
import { type PackageJson, tableOf } from './package-json.js';

/** Express comes last, since it is often there for a tool or a plugin of one of the others. */
const FRAMEWORKS = ['fastify', 'hono', 'koa', 'express'] as const;
const HELMETS = ['helmet', '@fastify/helmet', 'koa-helmet'];
const USUAL_ENTRIES = ['', 'src/'].flatMap((folder) =>
  ['server', 'app', 'index', 'main'].flatMap((name) =>
    ['js', 'mjs', 'cjs', 'ts', 'tsx', 'mts', 'cts'].map((extension) => `${folder}${name}.${extension}`),
  ),
);

/** What the lines to paste have to fit. */
export interface AppStyle {
  readonly framework: (typeof FRAMEWORKS)[number] | null;
  /** `compiled` is TypeScript that becomes CommonJS: it has `import`, but no top-level `await`. */
  readonly syntax: 'module' | 'commonjs' | 'compiled';
  readonly isTypeScript: boolean;
  /** `default` where the app mounts helmet with no options, and so is sure to have a policy. */
  readonly helmet: 'default' | 'listed' | null;
}

export function appStyleOf(pkg: PackageJson): AppStyle {
  const entry = entryOf(pkg) ?? '';
  const text = entry && decode(readFileSync(join(pkg.folder, entry))).text;
  const listed = ['dependencies', 'devDependencies'].flatMap((field) =>
    FRAMEWORKS.filter((name) => tableOf(pkg, field).has(name)),
  );
  const used = listed.find((name) => text.includes(`'${name}'`) || text.includes(`"${name}"`));
  return {
    framework: used ?? listed[0] ?? null,
    syntax: syntaxOf(pkg, entry, text),
    isTypeScript: /\.[cm]?tsx?$/.test(entry),
    helmet: helmetOf(pkg, text),
  };
}

function helmetOf(pkg: PackageJson, text: string): AppStyle['helmet'] {
  if (!HELMETS.some((name) => tableOf(pkg, 'dependencies').has(name))) return null;
  return /^\s*(?:await )?\w+\.(?:use\(helmet\(\)\)|register\(helmet\))/m.test(text) ? 'default' : 'listed';
}

/** The file that starts the app. */
function entryOf(pkg: PackageJson): string | undefined {
  const scripts = tableOf(pkg, 'scripts');
  // `start` often names compiled code, where `dev` names its source.
  const named = [scripts.get('dev'), scripts.get('start'), String(pkg.fields.main)]
    .flatMap((line) => line?.split(/[\s"']+/) ?? [])
    .filter(
      (word) =>
        /\.[cm]?[jt]sx?$/.test(word) && !/(?:^|\/)(?:dist|build|out|node_modules)\/|\.config\./.test(word),
    );
  return [...named, ...USUAL_ENTRIES].find((file) => entryType(join(pkg.folder, file)) === 'file');
}

function syntaxOf({ fields: { type } }: PackageJson, entry: string, text: string): AppStyle['syntax'] {
  if (entry.endsWith('.cjs')) return 'commonjs';
  if (entry.endsWith('.cts')) return 'compiled';
  if (type === 'module' || /\.m[jt]s$/.test(entry)) return 'module';
  if (/\.tsx?$/.test(entry)) return 'compiled';
  // Without a "type", Node takes a file with `import` for a module.
  return type === undefined && entry.endsWith('.js') && scanModule(text)?.isModule ? 'module' : 'commonjs';
}
