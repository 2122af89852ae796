import { remember } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import type { NpmPackage } from '../package/npm-package.js';
import { mentionsLoader } from './browser-value.js';
import { type Import, moduleSyntaxOf, moduleSyntaxOfEnds, readsEnv } from './module-syntax.js';
import { type Outline, outlineOf, outlineOfStart } from './outline.js';
import { startUpOf } from './start-up.js';

/** What a script's content says of it. */
export interface Script {
  /** `other` works only under CommonJS or AMD, or is no JavaScript. */
  readonly format: 'classic' | 'module' | 'empty' | 'other';
  readonly imports: readonly Import[];
  /** Whether it has a UMD wrapper, and what that names. */
  readonly isWrapped: boolean;
  readonly named: readonly string[];
  readonly readsEnv: boolean;
}

type Classic = Pick<Script, 'format' | 'isWrapped' | 'named'>;

const START = 16 * 1024;
const UNWRAPPED = { isWrapped: false, named: [] };

const known = new WeakMap<NpmPackage, Map<string, Script>>();

export function scriptAt(pkg: NpmPackage, path: string): Script {
  const scripts = remember(known, pkg, () => new Map());
  return remember(scripts, path, (): Script => {
    const text = pkg.text(path);
    const isCut = pkg.isCut(path);
    const { isModule, imports } = isCut ? moduleSyntaxOfEnds(text, pkg.tail(path)) : moduleSyntaxOf(text);
    // A slice of a string keeps all of it alive, and a clone does not.
    if (isModule)
      return structuredClone({ ...UNWRAPPED, format: 'module', imports, readsEnv: readsEnv(text) });
    const classic = text.startsWith('#!')
      ? judge(null)
      : (atAGlance(pkg, text, isCut) ?? judge(outlineOf(text, isCut)));

    return structuredClone({ ...classic, imports, readsEnv: false });
  });
}

/** The verdict on a long script where its start settles it, since reading a bundle's tokens is most of the cost of adding it. */
function atAGlance(pkg: NpmPackage, text: string, isCut: boolean): Classic | null {
  if (text.length <= 2 * START) return null;
  const start = judge(outlineOfStart(text.slice(0, START)));
  if (!start.isWrapped) return start.format === 'classic' && !mentionsLoader(text) ? start : null;
  // Files that were joined have further wrappers, which may name other packages.
  const named = start.named.map(packageOf);
  const isMentioned = (name: string): boolean => text.includes(`"${name}"`) || text.includes(`'${name}'`);
  return isCut || pkg.dependencyNames().every((name) => named.includes(name) || !isMentioned(name))
    ? start
    : null;
}

function judge(outline: Outline | null): Classic {
  if (!outline) return { ...UNWRAPPED, format: 'other' };
  if (outline.isWhole && outline.statements.every((node) => 'directive' in node))
    return { ...UNWRAPPED, format: 'empty' };
  try {
    const { works, isWrapped, named } = startUpOf(outline.statements);
    return { format: works ? 'classic' : 'other', isWrapped, named };
  } catch (error) {
    // Only an expression of thousands of operands is too deep to follow, and that is no wrapper.
    if (error instanceof RangeError) return { ...UNWRAPPED, format: 'classic' };
    throw error;
  }
}
