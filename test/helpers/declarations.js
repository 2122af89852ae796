// Reads the built declarations with TypeScript's own API, as an editor would.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getTextOfJSDocComment, SyntaxKind } from 'typescript/ast';
import { API, ModuleKind, SymbolFlags } from 'typescript/sync';
import { ROOT } from './files.js';

const MEMBERS = new Set([
  SyntaxKind.Constructor,
  SyntaxKind.GetAccessor,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.MethodSignature,
  SyntaxKind.PropertyDeclaration,
  SyntaxKind.PropertySignature,
]);

/**
 * Walks from the exports of each entry point through every type that they name.
 * @param {(name: string) => boolean} isOpaque Picks the types whose insides are not public.
 * @returns `exports`: the names by entry point. `members`: each `{ name, text, examples }`. `uses`: each
 * `{ entry, user, type, from }`, where `from` lists the entry points that export the type. `files`: all that was loaded.
 */
export function readDeclarations(isOpaque) {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const roots = Object.entries(exports).flatMap(([path, target]) =>
    target.import ? [[`assetry${path.slice(1)}`, join(ROOT, target.import.types)]] : [],
  );
  const api = new API({ cwd: ROOT });
  try {
    const program = api.createProgram(
      roots.map(([, file]) => file),
      { module: ModuleKind.NodeNext, types: [], lib: ['lib.es2022.d.ts'] },
    );
    return { ...walk(program, roots, isOpaque), files: program.getSourceFileNames() };
  } finally {
    api.close();
  }
}

function walk(program, roots, isOpaque) {
  const { checker } = program.getProject();
  const resolve = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const entries = roots.map(([entry, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    return { entry, names: symbols.map(({ name }) => name), symbols: symbols.map(resolve) };
  });
  const members = new Map();
  const uses = [];

  const describe = (node, name) => {
    const comment = node.jsDoc?.at(-1);
    // A method without a comment shows that of the method which it overrides. Each overload needs its own.
    const symbol = !comment && node.name && checker.getSymbolAtLocation(node.name);
    const inherited =
      symbol?.declarations?.length === 1 ? checker.getDocumentationCommentOfSymbol(symbol) : '';
    const examples = (comment?.tags ?? []).filter(({ tagName }) => tagName.text === 'example');
    members.set(node, {
      name,
      text: getTextOfJSDocComment(comment?.comment) || inherited,
      examples: examples.map((tag) => getTextOfJSDocComment(tag.comment)),
    });
  };

  for (const { entry, symbols } of entries) {
    const seen = new Set();
    const exporters = (symbol) =>
      entries.flatMap((other) => (other.symbols.includes(symbol) ? other.entry : []));

    const visitSymbol = (symbol) => {
      if (seen.has(symbol)) return;
      seen.add(symbol);
      for (const node of ownDeclarations(symbol)) {
        describe(node, symbol.name);
        if (!isOpaque(symbol.name) && !isComputedType(node))
          node.forEachChild((child) => visit(child, symbol.name));
      }
    };

    const visit = (node, owner) => {
      if (node.name?.kind === SyntaxKind.PrivateIdentifier) return;
      const isMember = MEMBERS.has(node.kind);
      const user = isMember ? `${owner}.${node.name?.getText() ?? 'constructor'}` : owner;
      if (isMember) describe(node, user);
      if (isUnnamedOptions(node)) uses.push({ entry, user, type: 'unnamed options', from: [] });

      const isBase = node.kind === SyntaxKind.ExpressionWithTypeArguments;
      const name = isBase ? node.expression : (node.typeName ?? node.qualifier);
      const found = name && checker.getSymbolAtLocation(name);
      const symbol = found && resolve(found);
      const [declaration] = symbol ? ownDeclarations(symbol) : [];
      if (declaration) {
        const isInherited = [node.parent, node.parent.parent].some(
          ({ kind }) => kind === SyntaxKind.HeritageClause,
        );
        const from = exporters(symbol);
        if (!isInherited && !isOpaque(symbol.name) && !isComputedType(declaration))
          uses.push({ entry, user, type: symbol.name, from });
        // What another entry point exports is walked from there.
        if (from.length === 0) visitSymbol(symbol);
      }
      node.forEachChild((child) => visit(child, user));
    };
    symbols.forEach(visitSymbol);
  }
  const exports = Object.fromEntries(entries.map(({ entry, names }) => [entry, names]));
  return { exports, members: [...members.values()], uses };
}

function ownDeclarations(symbol) {
  if (symbol.flags & SymbolFlags.TypeParameter) return [];
  return symbol.declarations
    .map((handle) => handle.resolve())
    .filter((node) => node.getSourceFile().fileName.includes('/dist/types/'))
    .filter((node) => !node.getSourceFile().fileName.slice(ROOT.length).includes('node_modules'));
}

/** A generic alias such as `ElementOf<Tree>`. An editor shows what it works out, and not the alias. */
function isComputedType(node) {
  return node.kind === SyntaxKind.TypeAliasDeclaration && node.typeParameters !== undefined;
}

/** A parameter's type such as `{ maxBytes?: number }`, alone or in a union or an intersection. */
function isUnnamedOptions({ kind, parent, members }) {
  if (kind !== SyntaxKind.TypeLiteral) return false;
  const isPart = [SyntaxKind.UnionType, SyntaxKind.IntersectionType].includes(parent.kind);
  return (
    (isPart ? parent.parent : parent).kind === SyntaxKind.Parameter &&
    members.every(({ postfixToken }) => postfixToken)
  );
}
