import { basename, dirname, join, resolve } from 'node:path';
import type { BuildContext } from '../build-context.js';
import { isGlob } from '../find-files.js';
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
 * An evaluator that finds packages, for the option `Evaluator`. What it does not find is left to Stylus.
 * @param packages Those of the paths that are `node_modules`.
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
      if (!name || isKept || isGlob(name) || /^(?:[.#/]|https?:)/.test(name)) return super.visitImport(node);
      const from = resolve(node.filename);
      const isLocal = this.paths.some(
        (folder) =>
          !packages.includes(folder) && ![undefined, from].includes(rules.fileAt(join(folder, name))),
      );
      const file = isLocal ? undefined : findInPackages(name, dirname(from), rules, context);
      if (file === undefined) return super.visitImport(node);
      const { filename, lineno, column } = node.path;
      const path = Object.assign(new engine.nodes.String(nameOf(file)), { filename, lineno, column });
      return super.visitImport(Object.assign(Object.create(node), { path }));
    }
  };
}
