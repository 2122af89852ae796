import { readFileSync } from 'node:fs';
import type { Finding } from '../check/report.js';
import type { Config } from '../config/config.js';
import type { Kind } from '../descriptor/descriptor.js';
import { type SourceText, sourceOf } from '../pipeline/text/traced-text.js';
import type { PublicFile } from '../server/urls/public-file.js';
import { isFileError, quote } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { type JsonPath, type Problem, warning } from '../support/problem.js';
import { parseScript } from '../syntax/js/script.js';
import { findingInSource } from './findings.js';
import { isBare, isMapped, type Link, linksIn, resolveLink } from './served-links.js';
import type { ServedUrls } from './served-urls.js';
import { checkShippedFiles } from './shipped-files.js';
import { type Use, wrongMime, wrongScriptTag } from './wrong-type.js';

/** A tag that loads a file. */
export interface FileTag {
  readonly url: string;
  readonly use: Use;
  /** Its place in the config. */
  readonly at: JsonPath;
}

/** An import of a name such as `lit`, which needs an entry in the import map. */
interface BareImport {
  readonly source: SourceText;
  readonly link: Link;
}

/** The result of checking one file. It is the same for every bundle that has the file. */
interface FileCheck {
  readonly findings: readonly Finding[];
  readonly bareImports: readonly BareImport[];
  /** The stylesheets and modules that it imports. */
  readonly imports: readonly { url: string; use: Use }[];
}

/** Checks the scripts and stylesheets that are served without a build, which would otherwise have found their faults. */
export class ServedFiles {
  readonly #config: Config;
  readonly #urls: ServedUrls;
  readonly #sources = new Map<string, SourceText | null>();
  readonly #checks = new Map<string, FileCheck>();
  readonly #parsed = new Map<SourceText, ReturnType<typeof parseScript>>();
  readonly #reportedImports = new Set<Link>();

  constructor(config: Config, urls: ServedUrls) {
    this.#config = config;
    this.#urls = urls;
  }

  /** Checks that the tag fits its file: the right MIME type, and no ES module in a classic `<script>`. */
  checkTag({ url, use, at }: FileTag): Problem[] {
    const file = this.#urls.unbuiltFileAt(url);
    if (!file) return [];
    const refused = wrongMime(file, use, at, 'tag');
    const source = use === 'classic' && refused.length === 0 && this.#sourceOf(file);
    if (!source) return refused;
    const { isModule, error } = this.#parse(source);
    return isModule && !error ? [wrongScriptTag(file, at)] : [];
  }

  /**
   * Checks that the file parses and that each URL in it is served, and then the same for the files that it imports.
   *
   * @param mapped The keys of the import map of the bundle's page.
   */
  checkContent(tag: FileTag, bundle: string, mapped: readonly string[]): Finding[] {
    const checks = new Set([this.#checkFile(tag.url, tag.use)]);
    for (const { imports } of checks)
      for (const { url, use } of imports) checks.add(this.#checkFile(url, use));
    return [...checks].flatMap(({ findings, bareImports }) => [
      ...findings,
      ...bareImports.flatMap((one) => this.#checkMapped(one, bundle, mapped)),
    ]);
  }

  // Only a warning, since a route or a view may add the module to the page.
  #checkMapped({ source, link }: BareImport, bundle: string, mapped: readonly string[]): Finding[] {
    if (isMapped(link.url, mapped) || this.#reportedImports.has(link)) return [];
    this.#reportedImports.add(link);
    const message = `${quote(link.url)} is not in the import map of a page with the bundle ${quote(bundle)}, so browsers do not run this module. Add the package with "assetry add --module" and name it in the bundle's "imports", or have this file built: list it in the bundle by a path that starts with "./".`;
    return [findingInSource(source, link.start, warning('unmapped-import', [], message))];
  }

  #checkFile(url: string, use: Use): FileCheck {
    const kind = use === 'stylesheet' ? 'css' : 'js';
    return remember(this.#checks, `${kind} ${url}`, () => {
      const file = this.#urls.unbuiltFileAt(url);
      const source = file && wrongMime(file, use, [], 'tag').length === 0 && this.#sourceOf(file);
      if (!file || !source) return { findings: [], bareImports: [], imports: [] };
      const { findings, ...rest } = this.#checkLinks(url, file, source, kind);
      // A file with a checksum is a library's, and may use syntax that is newer than our parser.
      const mistakes = kind === 'js' && !file.checksum ? this.#checkSyntax(source) : [];
      return { findings: [...mistakes, ...findings], ...rest };
    });
  }

  #checkSyntax(source: SourceText): Finding[] {
    const { error } = this.#parse(source);
    if (!error) return [];
    const message = `${error.message}, so browsers run nothing of this file. Correct it. If it is TypeScript or JSX, have it built: list it in the bundle by a path that starts with "./".`;
    return [findingInSource(source, error.offset, warning('script-syntax', [], message))];
  }

  #checkLinks(url: string, file: PublicFile, source: SourceText, kind: Kind): FileCheck {
    const findings: Finding[] = [];
    const bareImports: BareImport[] = [];
    const imports: { url: string; use: Use }[] = [];
    const unserved: Link[] = [];
    for (const link of linksIn(source.text, kind)) {
      if (link.use === 'module' && isBare(link.url)) {
        if (link.isAlwaysLoaded) bareImports.push({ source, link });
        continue;
      }
      const target = resolveLink(link.url, url);
      if (target === null) continue;
      const found = this.#urls.unbuiltFileAt(target);
      const [problem] = [
        ...this.#urls.check(target, []),
        ...(found && link.use ? wrongMime(found, link.use, [], 'import') : []),
      ];
      if (!problem) {
        if (found && link.use) imports.push({ url: target, use: link.use });
        else if (!found && kind === 'css') unserved.push(link);
      } else if (link.isAlwaysLoaded) findings.push(findingInSource(source, link.start, problem));
      // Libraries often name a file that they neither ship nor use. The user can only fix a URL that starts with "/".
      else if (!file.checksum || link.url.startsWith('/'))
        findings.push(findingInSource(source, link.start, { ...problem, severity: 'warning' }));
    }
    const shipped = checkShippedFiles(unserved, [file.path], this.#config, 'served');
    for (const { link, problem } of shipped) findings.push(findingInSource(source, link.start, problem));
    return { findings, bareImports, imports };
  }

  #parse(source: SourceText): ReturnType<typeof parseScript> {
    return remember(this.#parsed, source, () => parseScript(source.text));
  }

  /** Null for a file that cannot be read, which plain `validate` reports. */
  #sourceOf({ path }: PublicFile): SourceText | null {
    return remember(this.#sources, path, () => {
      try {
        return sourceOf(path, readFileSync(path));
      } catch (error) {
        if (isFileError(error)) return null;
        throw error;
      }
    });
  }
}
