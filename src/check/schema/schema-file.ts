import { dirname, posix, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { schema as descriptorSchema } from '../../descriptor/schema.generated.js';
import { type JsonFile, readJsonFile } from '../../support/json-file.js';
import { positionFinder } from '../../support/json-position.js';
import { decodePath, displayPath } from '../../support/paths.js';
import type { JsonPath } from '../../support/problem.js';
import { isRecord } from '../../support/schema.js';

const MAX_SCHEMA_MIB = 1;
/** Matches assetry's own schema, in node_modules, on a CDN or by the package's name. */
const OWN_SCHEMA = /\/assetry(?:(?:@|%40)[^/]+)?\/schemas\/descriptor\.schema\.json$/;
/** Their values are data, where a key such as `$ref` means nothing. */
const DATA_KEYWORDS = ['const', 'enum', 'default', 'examples'];

/** An object of a schema, with its place. */
export interface SchemaPart {
  readonly file: SchemaFile;
  readonly at: JsonPath;
  readonly value: Readonly<Record<string, unknown>>;
}

/** One file of a team's schema. */
export class SchemaFile {
  readonly json: JsonFile;
  readonly declaredDraft: unknown;
  /** Its `$id` as a whole URL, or else the URL of its file. */
  readonly id: string;
  /** As ajv gets it: with that `$id`, and without `$schema`, since all files are read in one draft. */
  readonly schema: object | boolean;
  readonly parts: SchemaPart[] = [];
  #find: ReturnType<typeof positionFinder> | undefined;

  constructor(json: JsonFile) {
    const url = pathToFileURL(json.path).href;
    const { $schema, $id, ...rest } = isRecord(json.value) ? json.value : {};
    this.json = json;
    this.declaredDraft = $schema;
    this.id =
      typeof $id === 'string' && URL.canParse($id, url) ? new URL($id, url).href.replace(/#$/, '') : url;
    this.schema = isRecord(json.value) ? { ...rest, $id: this.id } : Boolean(json.value);
    this.#collect(this.schema, []);
  }

  static read(path: string): SchemaFile {
    return new SchemaFile(readJsonFile(path, MAX_SCHEMA_MIB));
  }

  /** The schema that is built in, where a URL names it. */
  static ownAt(url: string): SchemaFile | null {
    if (!OWN_SCHEMA.test(url)) return null;
    const value = { ...structuredClone(descriptorSchema), $id: url };
    return new SchemaFile({ path: 'assetry/schemas/descriptor.schema.json', text: '', value, problems: [] });
  }

  /** The local file for a `$ref` in this one. A URL that is relative to the `$id` is taken as relative to the file. */
  pathOf(url: string): string | null {
    if (!URL.canParse(url)) return null;
    const [target, own] = [new URL(url), new URL(this.id)];
    if (target.protocol === 'file:') return target.host || /%2f/i.test(url) ? null : fileURLToPath(target);
    if (target.protocol !== own.protocol || target.host !== own.host || own.host === '') return null;
    const way = posix.relative(posix.dirname(`${own.pathname}.`), target.pathname);
    return resolve(dirname(this.json.path), decodePath(way));
  }

  /** `file:line`, for a message. */
  placeOf(at: JsonPath): string {
    if (this.json.text === '') return this.json.path;
    this.#find ??= positionFinder(this.json);
    return `${displayPath(this.json.path)}:${this.#find(at).line}`;
  }

  #collect(value: unknown, at: JsonPath): void {
    if (typeof value !== 'object' || value === null) return;
    if (isRecord(value)) this.parts.push({ file: this, at, value });
    for (const [key, inner] of Object.entries(value))
      if (!DATA_KEYWORDS.includes(key))
        this.#collect(inner, [...at, Array.isArray(value) ? Number(key) : key]);
  }
}

/** The steps of a JSON Pointer into a value. */
export function pathOfPointer(pointer: string, value: unknown): JsonPath {
  let found = value;
  return pointer
    .split('/')
    .slice(1)
    .map((escaped) => {
      const step = Array.isArray(found)
        ? Number(escaped)
        : escaped.replaceAll('~1', '/').replaceAll('~0', '~');
      found = (found as Record<string | number, unknown> | undefined)?.[step];
      return step;
    });
}

/** The URL by which ajv finds a place in a file. */
export function urlOf(file: SchemaFile, at: JsonPath): string {
  const steps = at.map((step) =>
    encodeURIComponent(String(step).replaceAll('~', '~0').replaceAll('/', '~1')),
  );
  return `${file.id}#/${steps.join('/')}`;
}
