import { join } from 'node:path';
import { FileHashes } from '../check/file-hashes.js';
import type { Project } from '../config/project.js';
import { Checksum } from '../descriptor/checksum.js';
import { isLocalUrl, pathOfUrl } from '../descriptor/url.js';
import { nearFile } from '../pipeline/find-files.js';
import { below, type PublicFile } from '../server/urls/public-file.js';
import { PublicUrls } from '../server/urls/public-urls.js';
import { folderPath } from '../server/urls/site-folders.js';
import { quote } from '../support/errors.js';
import { displayPath } from '../support/paths.js';
import { error, type JsonPath, type Problem, warning } from '../support/problem.js';

const PACKAGE_URL = /^\/(assets|vendor)\/([^/]+)\/([^/]+)\/(.*)$/s;

/** Checks URLs against the table that `ResourceServer` answers from. */
export class ServedUrls {
  readonly #project: Project;
  readonly #table: PublicUrls;
  readonly #hashes = new FileHashes();

  constructor(project: Project) {
    this.#project = project;
    // Errors are ignored, since plain `validate` reports a folder that cannot be listed.
    this.#table = new PublicUrls(project.resources, project, () => {});
  }

  /** Checks that a URL has a file, and that the file matches `integrity`. The app's and other hosts' URLs always pass. */
  check(url: string, at: JsonPath, integrity?: unknown): Problem[] {
    const { prefix } = this.#project.config;
    if (!this.#mayBeOurs(url)) return [];
    const path = pathOfUrl(url);
    const rest = below(folderPath(prefix), path);
    const inner = rest === null ? path : `/${rest}`;
    const onOwnOrigin = isLocalUrl(url) ? this.#table.site?.onOwnOrigin(path) : null;
    const file = onOwnOrigin ?? this.#table.at(inner);
    if (!file) return this.#missing(url, inner, at);
    if (rest === null && !onOwnOrigin && !this.#table.isReserved(path)) {
      const message = `nothing serves ${quote(url)}, since that file is served under the prefix. Write ${quote(prefix + url)}, or name the file so that assetry writes its URL.`;
      return [error('not-served', at, message)];
    }
    // Plain `validate` has compared the file with its own checksum, so the same integrity needs no second hash.
    if (typeof integrity !== 'string' || file.checksum?.integrity === integrity) return [];
    const declared = Checksum.parse(integrity);
    const actual = this.#hashes.of(file.path, declared.algorithm);
    if (typeof actual === 'string' || declared.agreesWith(actual)) return [];
    const message = `${quote(url)} is served from ${displayPath(file.path)}, which does not match the tag's integrity, so browsers refuse it. Restore the file, or if the change is meant, write "${actual.text}".`;
    return [error('checksum-mismatch', at, message)];
  }

  /** The file that assetry serves at a URL. Null if there is none, or if the build made it. */
  unbuiltFileAt(url: string): PublicFile | null {
    const rest = this.#mayBeOurs(url) ? below(folderPath(this.#project.config.prefix), pathOfUrl(url)) : null;
    if (rest === null) return null;
    const path = `/${rest}`;
    const file = this.#table.at(path);
    const buildUrl = this.#table.site?.buildUrl ?? null;
    const name = buildUrl === null ? null : below(buildUrl, path);
    return name !== null && this.#table.site?.build.find(name) ? null : file;
  }

  #mayBeOurs(url: string): boolean {
    const { prefix } = this.#project.config;
    return isLocalUrl(url) || (!isLocalUrl(`${prefix}/`) && url.startsWith(`${prefix}/`));
  }

  #missing(url: string, path: string, at: JsonPath): Problem[] {
    const says = (cause: string): string => `nothing serves ${quote(url)}: ${cause}`;
    const inPackage = this.#whyNotInPackage(path);
    if (inPackage) return [error('not-served', at, says(inPackage))];

    const { namespaces = [], buildUrl = null } = this.#table.site ?? {};
    if (buildUrl && below(buildUrl, path) !== null) {
      const fix = 'Name the source by its relative path, and the build writes the URL of its hashed copy.';
      return [error('not-served', at, says(`the build makes no such file. ${fix}`))];
    }
    const namespace = namespaces.find((mount) => below(mount.url, path) !== null);
    if (!namespace) return [];
    const file = join(namespace.dir, path.slice(namespace.url.length));
    const cause = `there is no public file ${displayPath(file)}.${nearFile(file) || ' Create it, or correct the URL.'}`;
    // Only a warning for a namespace at "/", where the URL may be one of the app's routes.
    return [(namespace.url === '' ? warning : error)('not-served', at, says(cause))];
  }

  /** Why a package's URL has no file. Null unless the path is under an installed vendor's `/assets/` or `/vendor/`. */
  #whyNotInPackage(path: string): string | null {
    const { catalog } = this.#project.resources;
    const [, root, vendor = '', name = '', rest] = PACKAGE_URL.exec(path) ?? [];
    const [id, ids] = [`${vendor}/${name}`, catalog.packageIds()];
    if (!root || !ids.some((other) => other.startsWith(`${vendor.toLowerCase()}/`))) return null;
    if (!ids.includes(id)) return `there is no package ${id}. Install it, or correct the URL.`;
    if (root === 'assets') return `the package ${id} has no ${quote(`assets/${rest}`)}. Correct the URL.`;
    return catalog.packageFiles.find(`${id}/${rest}`) === null
      ? `the package ${id} has no ${quote(rest)}. Correct the URL.`
      : `that file of ${id} is not public. Add ${quote(`${id}/${rest}`)} to "expose".`;
  }
}
