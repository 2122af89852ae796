import type { Node } from 'jsonc-parser';
import type { AssetryErrorCode } from './error-codes.js';
import { AssetryError, quote } from './errors.js';
import { type JsonFile, jsonc } from './json-file.js';
import { partitionPoint } from './partition-point.js';
import { displayPath } from './paths.js';
import { error, type JsonPath, type Problem } from './problem.js';

export interface Position {
  readonly line: number;
  readonly column: number;
}

function parseTree(file: JsonFile): Node | undefined {
  return file.value === undefined
    ? undefined
    : jsonc().parseTree(file.text, [], { allowTrailingComma: true });
}

const fold = (key: string): string => key.trim().toLowerCase();

/** Returns a function that gives a problem's line and column. The file is indexed once for all calls. */
export function positionFinder(file: JsonFile): (at: Problem['at']) => Position {
  const lineStarts = [0, ...Array.from(file.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  const tree = parseTree(file);
  const indexes = new Map<Node, Map<string, Node>>();

  const property = (object: Node, key: string): Node | undefined => {
    let index = indexes.get(object);
    if (!index) {
      const keyed = (object.children ?? []).map((child): [string, Node] => [
        child.children?.[0]?.value,
        child,
      ]);
      index = new Map([...keyed.map(([name, child]): [string, Node] => [fold(name), child]), ...keyed]);
      indexes.set(object, index);
    }
    return index.get(key) ?? index.get(fold(key));
  };

  // For a path that does not exist, such as a missing field's, the nearest existing parent is used.
  const offsetOf = (path: JsonPath): number => {
    let node = tree;
    let offset = tree?.offset ?? 0;
    for (const step of path) {
      const child = node?.type === 'object' ? property(node, String(step)) : node?.children?.[Number(step)];
      if (!child) break;
      offset = child.offset;
      node = child.type === 'property' ? child.children?.[1] : child;
    }
    return offset;
  };

  return (at) => {
    const offset = typeof at === 'number' ? at : offsetOf(at);
    const line = partitionPoint(lineStarts, (start) => start <= offset);
    return { line, column: offset - (lineStarts[line - 1] as number) + 1 };
  };
}

/** One error for a file's problems, a line each, as `file:line:column: message`. */
export function fileError(
  code: AssetryErrorCode,
  file: JsonFile,
  problems: readonly Problem[],
): AssetryError {
  const find = positionFinder(file);
  const lines = problems.slice(0, 10).map((problem) => {
    const { line, column } = find(problem.at);
    return `${displayPath(file.path)}:${line}:${column}: ${problem.message}`;
  });
  if (problems.length > lines.length) lines.push('Run "assetry validate" to see the rest.');
  return new AssetryError(code, lines.join('\n'));
}

/** The keys that an object has twice, of which JSON.parse silently keeps the last. */
export function repeatedKeys(file: JsonFile): Problem[] {
  // If the text has as many keys as the parsed value, none is repeated, and no syntax tree is needed.
  const plain =
    file.problems.length === 0 && (file.text.match(/"\s*:/g)?.length ?? 0) === countKeys(file.value);
  const problems: Problem[] = [];
  const visit = (node: Node | undefined): void => {
    const seen = new Set<string>();
    for (const child of node?.children ?? []) {
      const key: string | undefined = child.type === 'property' ? child.children?.[0]?.value : undefined;
      if (key !== undefined && seen.has(key)) problems.push(givenTwice(key, child.offset));
      if (key !== undefined) seen.add(key);
      visit(child);
    }
  };
  if (!plain) visit(parseTree(file));
  return problems;
}

export function givenTwice(key: string, at: Problem['at']): Problem {
  return error('duplicate-field', at, `field ${quote(key)} is given twice. Keep one.`);
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const values = Object.values(value);
  return values.reduce<number>(
    (count, inner) => count + countKeys(inner),
    Array.isArray(value) ? 0 : values.length,
  );
}
