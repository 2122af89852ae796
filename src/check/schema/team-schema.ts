import { pathToFileURL } from 'node:url';
import type { Ajv, ErrorObject, MissingRefError, ValidateFunction } from 'ajv';
import { messageOf, quote } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { didYouMean } from '../../support/nearest.js';
import { displayPath, entryType } from '../../support/paths.js';
import { error, type JsonPath, type Problem } from '../../support/problem.js';
import { findingsIn } from '../findings.js';
import type { Finding } from '../report.js';
import { ajvFor, type Draft, draftOf } from './drafts.js';
import { mistakesIn } from './mistakes.js';
import { SchemaFile, type SchemaPart, urlOf } from './schema-file.js';

const ENDLESS = 'its "$ref"s lead to each other without end. Remove one of them.';

/** A team's own JSON Schema, with the files that it refers to. Nothing is ever fetched. */
export class TeamSchema {
  readonly root: SchemaFile;
  readonly #validate: ValidateFunction | null;
  readonly #others: readonly SchemaFile[];
  readonly #draft: Draft;
  readonly #ajv: Ajv;
  readonly #ignored = new Set<string>();
  /** By each URL that ajv knows them under. */
  readonly #files = new Map<string, SchemaFile>();
  readonly #problems = new Map<SchemaFile, Problem[]>();

  /** @param others Files that a `$ref` may name by their `$id`. */
  constructor(root: SchemaFile, others: readonly SchemaFile[]) {
    this.root = root;
    this.#others = others;
    this.#draft = draftOf(root.declaredDraft) ?? (draftOf() as Draft);
    this.#ajv = ajvFor(this.#draft, (message) => this.#ignored.add(message));
    this.#validate = this.#compile();
    for (const message of this.#ignored) this.#refuseIgnored(message);
  }

  /** What is wrong with the schema itself. An endless `$ref` may show only once it has been used. */
  get findings(): Finding[] {
    return [...this.#problems].flatMap(([file, problems]) => findingsIn(file.json, problems));
  }

  /** None where the schema itself is wrong. */
  failuresOf(value: unknown): ErrorObject[] {
    if (!this.#validate || this.#problems.size > 0) return [];
    try {
      return this.#validate(value) ? [] : (this.#validate.errors ?? []);
    } catch (thrown) {
      if (!(thrown instanceof RangeError)) throw thrown;
      this.#refuse(this.root, [], ENDLESS);
      return [];
    }
  }

  partOf(schema: unknown): SchemaPart | undefined {
    return this.#parts().find(({ value }) => value === schema);
  }

  /** How a value fails the subschema at `steps` inside a part. */
  failuresBelow({ file, at }: SchemaPart, steps: JsonPath, value: unknown): ErrorObject[] {
    const validate = this.#ajv.getSchema(urlOf(file, [...at, ...steps]));
    return validate && !validate(value) ? (validate.errors ?? []) : [];
  }

  #parts(): SchemaPart[] {
    return [...new Set(this.#files.values())].flatMap(({ parts }) => parts);
  }

  #compile(): ValidateFunction | null {
    let next: [url: string, file: SchemaFile] | null = [pathToFileURL(this.root.json.path).href, this.root];
    // ajv names one missing file at a time.
    while (next && this.#isSound(next[1])) {
      const [url, file] = next;
      this.#files.set(url, file);
      try {
        this.#ajv.addSchema(file.schema, url);
        return this.#ajv.compile(this.root.schema);
      } catch (thrown) {
        if (thrown instanceof RangeError) return this.#refuse(file, [], ENDLESS);
        // ajv refuses a schema with a plain Error. Any other kind is a fault of its own.
        if ((thrown as Error).name !== 'Error') throw thrown;
        if ('missingRef' in (thrown as Error)) next = this.#find(thrown as MissingRefError);
        else return this.#refuseWhole(messageOf(thrown), file);
      }
    }
    return null;
  }

  #isSound(file: SchemaFile): boolean {
    const problems = mistakesIn(file, this.#draft);
    if (problems.length > 0) this.#problems.set(file, problems);
    return problems.length === 0;
  }

  /** Finds the file that a `$ref` names. If there is none, it records why and returns null. */
  #find({ missingRef, missingSchema: url, message }: MissingRefError): [string, SchemaFile] | null {
    const written = /^can't resolve reference (.*) from id /s.exec(message)?.[1] ?? missingRef;
    const asking = this.#parts().filter(({ value }) => value.$ref === written);
    const asker = asking.find(({ file }) => message.endsWith(` ${file.id}`)) ?? asking[0];
    const { file: from, at } = asker ?? { file: this.root, at: [] };
    const refuse = (cause: string): null =>
      this.#refuse(from, [...at, '$ref'], `the "$ref" ${quote(written)} ${cause}`);

    const loaded = [...this.#files.values()];
    if (this.#files.has(url) || loaded.some(({ id }) => id === url))
      return refuse('leads to nothing in its file. Correct the part after "#".');
    const path = from.pathOf(url);
    const known = [...loaded, ...this.#others].find(({ id, json }) => id === url || json.path === path);
    const file =
      known ??
      SchemaFile.ownAt(url) ??
      (path !== null && entryType(path) === 'file' && SchemaFile.read(path));
    if (file) return [url, file];
    return refuse(
      path === null
        ? 'is not a local file, and assetry fetches nothing. Save that schema beside this one, and refer to it by its path.'
        : `leads to ${displayPath(path)}, which is not a file. Correct the path.`,
    );
  }

  #refuseWhole(message: string, file: SchemaFile): null {
    const format = /^unknown format "(.*)" ignored/s.exec(message)?.[1];
    const part = this.#parts().find(({ value }) => format !== undefined && value.format === format);
    if (!part) return this.#refuse(file, [], `cannot be used as a schema: ${message}. Correct it.`);
    const hint = didYouMean(String(format), Object.keys(this.#ajv.formats)) || ' Use "pattern" instead.';
    return this.#refuse(part.file, [...part.at, 'format'], `there is no format ${quote(format)}.${hint}`);
  }

  /** A rule that does nothing would let every descriptor pass. */
  #refuseIgnored(message: string): void {
    const [, isUnknown, keyword = ''] = /^strict mode: (unknown keyword: )?"(.*?)"/s.exec(message) ?? [];
    if (!keyword || /^x-/i.test(keyword)) return;
    const holders = this.#parts().filter(
      ({ at, value }) => Object.hasOwn(value, keyword) && at.at(-1) !== 'properties',
    );
    const { file, at } = holders[0] ?? { file: this.root, at: [] };
    const hint =
      didYouMean(keyword, Object.keys(this.#ajv.RULES.keywords)) ||
      ' Put a field\'s name under "properties", name a later draft in "$schema", or start a keyword of your own with "x-".';
    const text = isUnknown
      ? `draft ${this.#draft.name} of JSON Schema has no keyword ${quote(keyword)}, so it would check nothing.${hint}`
      : `${message.replace('strict mode: ', '')}. Complete the rule, or remove it.`;
    this.#refuse(file, [...at, keyword], text);
  }

  #refuse(file: SchemaFile, at: JsonPath, message: string): null {
    remember(this.#problems, file, () => []).push(error('invalid-schema', at, message));
    return null;
  }
}
