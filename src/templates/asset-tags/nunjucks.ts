import type { Project } from '../../config/project.js';
import { AssetryError } from '../../support/errors.js';
import { readTag } from './arguments.js';
import { type AssetCall, keyOf, labelOf, TAG_NAMES, type TagName } from './call.js';
import { assetFunction, outputsOf } from './outputs.js';
import { type NunjucksToken, nunjucksWord, type Word } from './words.js';

/** A Nunjucks `Environment`, as `nunjucks.configure()` returns it. */
export interface NunjucksEnvironment {
  /** Used to add the functions. */
  addGlobal(name: string, value: unknown): unknown;
  /** Used to add the tags. */
  addExtension(name: string, extension: never): unknown;
}

interface Parser {
  nextToken(): NunjucksToken;
  peekToken(): NunjucksToken | null;
  advanceAfterBlockEnd(name?: string): unknown;
  parseUntilBlocks(name: string): unknown;
  fail(message: string, line: number, column: number): never;
}

type NodeName = 'Array' | 'For' | 'FunCall' | 'Literal' | 'LookupVal' | 'NodeList' | 'Symbol';
type Nodes = Record<NodeName, new (line: number, column: number, ...fields: unknown[]) => unknown>;

const OUTPUTS = '_assetryOutputs';
const OUTPUT = '_assetryOutput';

/** Adds `stylesheets`, `javascripts` and `image` as tags and as functions. */
export function addNunjucksAssetTags(env: NunjucksEnvironment, project: Project): void {
  for (const tag of TAG_NAMES) env.addGlobal(tag, assetFunction(project, tag));
  env.addGlobal(OUTPUTS, (key: string, label: string) => outputsOf(project, key, label));
  env.addExtension('assetryAssetTags', { tags: TAG_NAMES, parse } as never);
}

function parse(parser: Parser, nodes: Nodes): unknown {
  const { value, lineno, colno } = parser.nextToken();
  const tag = value as TagName;
  const words: Word[] = [];
  while ((parser.peekToken()?.type ?? 'block-end') !== 'block-end')
    words.push(nunjucksWord(parser.nextToken()));
  let call: AssetCall;
  try {
    call = readTag(tag, words);
  } catch (error) {
    if (!(error instanceof AssetryError)) throw error;
    parser.fail(error.message, lineno, colno);
  }
  parser.advanceAfterBlockEnd(tag);
  const body = parser.parseUntilBlocks(`end${tag}`);
  if (!parser.peekToken()) parser.fail(`"${tag}" is never closed. Add {% end${tag} %}.`, lineno, colno);
  parser.advanceAfterBlockEnd();

  // The tag compiles to `for` loops. So its variables end with it, includes can see them, and asynchronous filters work.
  const node = (name: NodeName, ...fields: unknown[]): unknown => new nodes[name](lineno, colno, ...fields);
  const loop = (name: string, list: unknown, inner: unknown): unknown =>
    node('NodeList', [node('For', list, node('Symbol', name), inner, null)]);
  const field = (name: string): unknown =>
    node('Array', [node('LookupVal', node('Symbol', OUTPUT), node('Literal', name))]);
  const texts = [keyOf(call), labelOf(call)].map((text) => node('Literal', text));
  return loop(
    OUTPUT,
    node('FunCall', node('Symbol', OUTPUTS), node('NodeList', texts)),
    loop('asset_url', field('url'), loop('asset_integrity', field('integrity'), body)),
  );
}
