import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { BuildContext } from '../build-context.js';
import { isGlob } from '../find-files.js';
import { sourceOf } from '../text/traced-text.js';
import { findInPackages, oneNamePerFile, type PackageRules } from './package-files.js';

interface StylusNode {
  readonly filename: string;
  readonly lineno: number;
  readonly column: number;
}

interface Import extends StylusNode {
  readonly path: StylusNode;
  readonly once: boolean;
}

interface Evaluator {
  return: number;
  readonly paths: readonly string[];
  readonly includeCSS: boolean;
  visit(node: StylusNode): { first: { string?: string; name?: string } };
  visitImport(node: Import): unknown;
}

export interface StylusParts {
  Evaluator: new (...given: unknown[]) => Evaluator;
  nodes: { String: new (text: string) => StylusNode };
}

/**
 * A Stylus `Evaluator` that resolves imports from packages, and records each lookup. Other imports are left to Stylus.
 * @param packages The search paths that are `node_modules` folders.
 */
export function packageEvaluator(
  engine: StylusParts,
  Base: StylusParts['Evaluator'],
  packages: readonly string[],
  context: BuildContext,
): StylusParts['Evaluator'] {
  const nameOf = oneNamePerFile(context);
  const spellings = (path: string): string[] =>
    ['.styl', '/index.styl', `/${basename(path, '.styl')}.styl`].map((ending) => path + ending);
  const rules: PackageRules = {
    conditions: ['stylus', 'styl', 'style'],
    fields: ['stylus', 'styl', 'main', 'style'],
    isUsable: (file) => /\.(?:styl|css)$/i.test(file),
    spellings,
    fileAt: (path) =>
      [...(rules.isUsable(path) ? [path] : []), ...spellings(path)]
        .map((file) => resolve(file))
        .find((file) => context.has(file)),
  };
  return class extends Base {
    override visitImport(node: Import): unknown {
      this.return++;
      const { string: name, name: call } = this.visit(node.path).first;
      this.return--;
      // Stylus leaves these in the output.
      const isKept = call === 'url' || (name?.endsWith('.css') && !node.once && !this.includeCSS);
      if (!name || isKept || isGlob(name) || /^(?:#|\/\/|https?:)/.test(name)) return super.visitImport(node);
      const from = resolve(node.filename);
      // Every folder is tried, even after a match, since a new file in any of them could take over the import.
      const isLocal = this.paths
        .filter((folder) => !packages.includes(folder))
        .map((folder) => rules.fileAt(join(folder, name)))
        .some((file) => file !== undefined && file !== from);
      const file = isLocal ? undefined : findInPackages(name, dirname(from), rules, context);
      if (file === undefined) return super.visitImport(node);
      const { filename, lineno, column } = node.path;
      const path = Object.assign(new engine.nodes.String(nameOf(file)), { filename, lineno, column });
      return super.visitImport(Object.assign(Object.create(node), { path }));
    }
  };
}

/**
 * Runs Stylus with its imports decoded by assetry. Stylus reads them as UTF-8 and has no hook, so this replaces
 * `fs.readFileSync`. `render` is synchronous, so no other code runs meanwhile.
 */
export function withDecodedReads<Result>(context: BuildContext, render: () => Result): Result {
  const { readFileSync } = fs;
  const decoding = (...given: Parameters<typeof readFileSync>): string | Buffer => {
    const [path, encoding] = given;
    const isSource = typeof path === 'string' && /\.(?:styl|css|json)$/i.test(path);
    if (!isSource || (encoding !== 'utf8' && encoding !== 'utf-8')) return readFileSync(...given);
    const bytes = readFileSync(path);
    context.count(resolve(path), bytes.length);
    const source = sourceOf(resolve(path), bytes);
    context.warnOfGuess(source);
    return source.text;
  };
  Object.assign(fs, { readFileSync: decoding });
  try {
    return render();
  } finally {
    Object.assign(fs, { readFileSync });
  }
}
