import { readFileSync } from 'node:fs';
import type { Finding } from '../check/report.js';
import type { Config } from '../config/config.js';
import { isLocalUrl } from '../descriptor/url.js';
import { type SourceText, sourceOf } from '../pipeline/text/traced-text.js';
import type { PublicFile } from '../server/urls/public-file.js';
import { isFileError, quote } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { type JsonPath, type Problem, warning } from '../support/problem.js';
import { parseScript } from '../syntax/js/script.js';
import { inSource } from './places.js';
import { isBare, isMapped, type Link, linksIn } from './served-links.js';
import type { ServedUrls } from './served-urls.js';
import { checkShippedFiles } from './shipped-files.js';
import { type Use, wrongMime, wrongScriptTag } from './wrong-type.js';

const OWN_SITE = 'https://site.invalid';

/** A tag that loads a file. */
export interface Load {
  readonly url: string;
  readonly use: Use;
  /** Its place in the config. */
  readonly at: JsonPath;
}

/** A place in a file that imports a name without a path. */
interface BareImport {
  readonly source: SourceText;
  readonly link: Link;
}

/** What one file shows by itself. */
interface Reading {
  readonly findings: readonly Finding[];
  readonly bareImports: readonly BareImport[];
  /** The stylesheets and modules that it imports. */
  readonly imports: readonly { url: string; use: Use }[];
}

/** Checks the scripts and stylesheets that are served as they are. No build has looked into those. */
export class ServedFiles {
  readonly #config: Config;
  readonly #urls: ServedUrls;
  readonly #sources = new Map<string, SourceText | null>();
  readonly #readings = new Map<string, Reading>();
  readonly #parsed = new Map<SourceText, ReturnType<typeof parseScript>>();
  readonly #unmapped = new Set<Link>();

  constructor(config: Config, urls: ServedUrls) {
    this.#config = config;
    this.#urls = urls;
  }

  /** That browsers take the file from such a tag. */
  checkTag({ url, use, at }: Load): Problem[] {
    const file = this.#urls.unbuiltFileAt(url);
    if (!file) return [];
    const refused = wrongMime(file, use, at, 'tag');
    const source = use === 'classic' && refused.length === 0 && this.#sourceOf(file);
    if (!source) return refused;
    const { isModule, error } = this.#parse(source);
    return isModule && !error ? [wrongScriptTag(file, at)] : [];
  }

  /**
   * That the file parses, and that all which it goes on to load is there.
   * @param mapped The keys of the import map of the bundle's page.
   */
  checkContent(load: Load, bundle: string, mapped: readonly string[]): Finding[] {
    const readings = new Set([this.#read(load.url, load.use)]);
    for (const { imports } of readings)
      for (const { url, use } of imports) readings.add(this.#read(url, use));
    return [...readings].flatMap(({ findings, bareImports }) => [
      ...findings,
      ...bareImports.flatMap((one) => this.#checkMapped(one, bundle, mapped)),
    ]);
  }

  // A warning, since the application's code may add the module to the page.
  #checkMapped({ source, link }: BareImport, bundle: string, mapped: readonly string[]): Finding[] {
    if (isMapped(link.url, mapped) || this.#unmapped.has(link)) return [];
    this.#unmapped.add(link);
    const message = `${quote(link.url)} is not in the import map of a page with the bundle ${quote(bundle)}, so browsers do not run this module. Add the package with "assetry add --module" and name it in the bundle's "imports", or have this file built by giving its path with "./".`;
    return [inSource(source, link.start, warning('unmapped-import', [], message))];
  }

  #read(url: string, use: Use): Reading {
    const kind = use === 'stylesheet' ? 'css' : 'js';
    return remember(this.#readings, `${kind} ${url}`, () => {
      const file = this.#urls.unbuiltFileAt(url);
      const source = file && wrongMime(file, use, [], 'tag').length === 0 && this.#sourceOf(file);
      if (!file || !source) return { findings: [], bareImports: [], imports: [] };
      const { findings, ...rest } = this.#follow(url, file, source, linksIn(source.text, kind));
      // A file with a checksum is a library's release, which may well be newer than the parser.
      const mistakes = kind === 'js' && !file.checksum ? this.#checkSyntax(source) : [];
      return { findings: [...mistakes, ...findings], ...rest };
    });
  }

  #checkSyntax(source: SourceText): Finding[] {
    const { error } = this.#parse(source);
    if (!error) return [];
    const message = `${error.message}, so browsers run nothing of this file. Correct it. If it is TypeScript or JSX, have it built by giving its path with "./".`;
    return [inSource(source, error.offset, warning('script-syntax', [], message))];
  }

  #follow(url: string, file: PublicFile, source: SourceText, links: readonly Link[]): Reading {
    const base = new URL(url, OWN_SITE).href;
    const findings: Finding[] = [];
    const bareImports: BareImport[] = [];
    const imports: { url: string; use: Use }[] = [];
    const unserved: Link[] = [];
    for (const link of links) {
      if (link.use === 'module' && isBare(link.url)) {
        if (link.isNeeded) bareImports.push({ source, link });
        continue;
      }
      if (!URL.canParse(link.url, base)) continue;
      const { origin, pathname } = new URL(link.url, base);
      const target = origin === OWN_SITE && isLocalUrl(pathname) ? pathname : origin + pathname;
      const found = this.#urls.unbuiltFileAt(target);
      const [problem] = [
        ...this.#urls.check(target, []),
        ...(found && link.use ? wrongMime(found, link.use, [], 'import') : []),
      ];
      if (!problem) {
        if (found && link.use) imports.push({ url: target, use: link.use });
        else if (!found && link.use !== 'module') unserved.push(link);
      } else if (link.isNeeded) findings.push(inSource(source, link.start, problem));
      // Nobody can mend what a library's release names and does not ship.
      else if (!file.checksum || link.url.startsWith('/'))
        findings.push(inSource(source, link.start, { ...problem, severity: 'warning' }));
    }
    const shipped = checkShippedFiles(unserved, [file.path], this.#config, 'served');
    for (const { link, problem } of shipped) findings.push(inSource(source, link.start, problem));
    return { findings, bareImports, imports };
  }

  #parse(source: SourceText): ReturnType<typeof parseScript> {
    return remember(this.#parsed, source, () => parseScript(source.text));
  }

  /** Null for a file that cannot be read, which the plain rules report. */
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
